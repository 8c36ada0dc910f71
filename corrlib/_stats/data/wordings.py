"""The order of answers given in words: by a code, by a known wording, or as bands."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from corrlib._stats.data.bands import order_of_bands
from corrlib._stats.data.languages import (
    any_entry,
    entries,
    normal_form,
    scale_form,
    scales,
    unaccented,
)

MAX_CODE_RANGE = 10  # as on a scale from 0 to 10; wider numbers are addresses, or "99 - refused"
LABELLED_POINTS_OF_100 = {0, 50, 100}  # the one wider scale that is known
MAX_CODE_DIGITS = 20  # Python refuses to read an integer of thousands of digits.

_CODE_FIRST = re.compile(r"[(\[]?([+-]?\d+)(?:[)\]]\s*|\s*[-–—=:.]\s*|\s+)?([^\W\d_].*|\(\D+\))?")
_CODE_LAST = re.compile(r"([^\W\d_]\D*?)(?: ?[(\[=:] ?| [-–—] | )([+-]?\d+)[)\]]?")
_NUMBER_BESIDE_A_WORD = re.compile(r"[+-]?\d+ ?[^\W\d_].*|.*[^\W\d_] [+-]?\d+")
_GLOSS = re.compile(r"(?<=\w) \(.*\)$")  # as in "Rarely (once a month)"


class CodedAnswer(NamedTuple):
    code: int
    words: str


def is_non_answer(label: str) -> bool:
    """Whether the label declines the question, as "Don't know" does, and so is on no scale."""
    return bool(re.search(rf"\b({any_entry('declining')})", unaccented(normal_form(label))))


def is_unsure(label: str) -> bool:
    """Whether the label may be either the middle of a scale or no answer, as "Not sure" may."""
    words = scale_form(_GLOSS.sub("", normal_form(label)))
    return words in unaccented("/".join(entries("unsure"))).split("/")


def unsure_midpoint(order: Sequence[str]) -> str | None:
    """The answer such as "Unsure" that a known order has taken for its midpoint, if any."""
    return next(filter(is_unsure, order), None)


def known_order(labels: Iterable[str]) -> list[str] | None:
    """The labels from lowest to highest if they belong to one known wording, otherwise None.

    Spellings of the same answer, such as "Agree" and "agree ", come out next to each other.
    """
    form_of = {label: normal_form(label) for label in labels}
    answers = set(form_of.values())
    if not answers:
        return None
    for find_order in (_order_of_codes, _order_of_words, order_of_bands):
        order = find_order(answers)
        if order:
            position = {answer: place for place, answer in enumerate(order)}
            return sorted(form_of, key=lambda label: position[form_of[label]])
    return None


def numbers_of_partly_labelled(labels: Iterable[str]) -> dict[str, int] | None:
    """The number in each answer of a scale such as "1 = none", "2", "3", "10 = worst"."""
    coded = _split_codes(labels)
    if not coded or all(answer.words for answer in coded.values()):
        return None
    if not _order_of_codes(set(map(normal_form, coded))) and not _is_scale_to_100(coded):
        return None
    return {label: answer.code for label, answer in coded.items()}


def with_unused_codes(order: list[str]) -> list[str]:
    """Coded answers with the codes that nobody chose, so that their places keep their distances."""
    coded = _split_codes(order)
    if not coded or not _order_of_codes(set(map(normal_form, order))):
        return order
    label_of = {answer.code: label for label, answer in coded.items()}
    steps = {higher - lower for lower, higher in pairwise(label_of)}
    if len(steps) <= 1:
        return order
    return [label_of.get(code, str(code)) for code in range(min(label_of), max(label_of) + 1)]


def codes_run_backwards(order: list[str]) -> bool:
    """Whether answers in the order of their codes run against their words, as "1 = always" does."""
    coded = [_split_code(normal_form(label)) for label in order]
    words = [answer.words for answer in coded if answer and answer.words]
    return len(words) > 1 and _order_of_words(set(words)) == words[::-1]


def rests_on_codes(order: list[str]) -> bool:
    """Whether the words, without their codes, give no sign of an order."""
    words = set()
    for form in map(normal_form, order):
        coded = _split_code(form)
        words.add(coded.words if coded else form)
    return "" not in words and not known_order(words)


def _order_of_words(answers: set[str]) -> list[str] | None:
    """The order on which all scales that give each answer a step of its own agree."""
    if any(map(is_non_answer, answers)):
        return None
    words = {answer: scale_form(_GLOSS.sub("", answer)) for answer in answers}
    orders = set()
    for step_of in scales():
        if all(word in step_of for word in words.values()):
            answer_at = {step_of[word]: answer for answer, word in words.items()}
            if len(answer_at) == len(answers):
                orders.add(tuple(answer_at[step] for step in sorted(answer_at)))
    return list(orders.pop()) if len(orders) == 1 else None


def _order_of_codes(answers: set[str]) -> list[str] | None:
    """The order of answers that each have a code of their own, at either end."""
    answer_with, words = {}, []
    for answer in answers:
        coded = _split_code(answer)
        if coded is None or coded.code in answer_with:
            return None
        answer_with[coded.code] = answer
        if coded.words:
            words.append(coded.words)
    if not words or max(answer_with) - min(answer_with) > MAX_CODE_RANGE:
        return None
    are_quantities = len({word.rstrip("s") for word in words}) < len(words)  # "3 kg" and "4 kg"
    if are_quantities or any(map(is_non_answer, words)):
        return None
    # In "2 weeks" and "room 1" the number alone says nothing: a bare space needs known words.
    if any(map(_NUMBER_BESIDE_A_WORD.fullmatch, answers)) and not _order_of_words(set(words)):
        return None
    return [answer_with[code] for code in sorted(answer_with)]


def _is_scale_to_100(coded: dict[str, CodedAnswer]) -> bool:
    """Whether the answers run from 0 to 100, with labels only at the ends or the middle."""
    labelled = {label: answer for label, answer in coded.items() if answer.words}
    if not labelled or not all(0 <= answer.code <= 100 for answer in coded.values()):
        return False
    return all(
        answer.code in LABELLED_POINTS_OF_100
        and not is_non_answer(answer.words)
        and not _NUMBER_BESIDE_A_WORD.fullmatch(label)
        for label, answer in labelled.items()
    )


def _split_codes(labels: Iterable[str]) -> dict[str, CodedAnswer]:
    """The code and the words of each label, or nothing unless every one has a code."""
    coded = {}
    for label in labels:
        answer = _split_code(normal_form(label))
        if answer is None:
            return {}
        coded[label] = answer
    return coded


def _split_code(answer: str) -> CodedAnswer | None:
    """The code and the words of an answer such as "1 - never", "2" or "always (5)"."""
    if match := _CODE_FIRST.fullmatch(answer):
        code, words = match.groups("")
        return CodedAnswer(int(code[:MAX_CODE_DIGITS]), words.strip("()"))
    if match := _CODE_LAST.fullmatch(answer):
        words, code = match.groups()
        return CodedAnswer(int(code[:MAX_CODE_DIGITS]), words)
    return None
