"""The order of answers given in words: by a code, by a known wording, or as bands."""

import re
from collections.abc import Iterable

from corrlib._stats.data.bands import by_band
from corrlib._stats.data.languages import bare, normal_form, pattern, scales, unaccented

_CODE_FIRST = re.compile(r"[(\[]?([+-]?\d+)(?:[)\]]\s*|\s*[-–—=:.]\s*|\s+)?([^\W\d_].*|\(\D+\))?")
_CODE_LAST = re.compile(r"([^\W\d_]\D*?)(?: ?[(\[=:] ?| [-–—] | )([+-]?\d+)[)\]]?")


def is_non_answer(label: str) -> bool:
    """Whether the label declines the question, as "Don't know" does, and so is on no scale."""
    return bool(re.search(rf"\b({pattern('declining')})", unaccented(normal_form(label))))


def known_order(labels: Iterable[str]) -> list[str] | None:
    """The labels from lowest to highest if they belong to one known wording, otherwise None.

    Spellings of the same answer, such as "Agree" and "agree ", come out next to each other.
    """
    forms = {label: normal_form(label) for label in labels}
    answers = set(forms.values())
    if not answers:
        return None
    order = _by_code(answers) or _by_wording(answers) or by_band(answers)
    if order is None:
        return None
    rank = {answer: place for place, answer in enumerate(order)}
    return sorted(forms, key=lambda label: rank[forms[label]])


def codes_run_backwards(order: list[str]) -> bool:
    """Whether answers in the order of their codes run against their words, as "1 = always" does."""
    words = [coded[1] for label in order if (coded := _coded(normal_form(label))) and coded[1]]
    return len(words) > 1 and _by_wording(set(words)) == words[::-1]


def rests_on_codes(order: list[str]) -> bool:
    """Whether the words, without their codes, give no sign of an order."""
    words = {(_coded(form) or (0, form))[1] for form in map(normal_form, order)}
    return "" not in words and not known_order(words)


def _by_wording(answers: set[str]) -> list[str] | None:
    """The order on which all scales that give each answer a step of its own agree."""
    if any(map(is_non_answer, answers)):
        return None
    # A gloss in brackets is passed over, as in "Rarely (once a month)".
    words = {answer: bare(re.sub(r"(?<=\w) \(.*\)$", "", answer)) for answer in answers}
    orders = {
        tuple(sorted(answers, key=lambda answer: steps[words[answer]]))
        for steps in scales()
        if all(word in steps for word in words.values())
        and len({steps[word] for word in words.values()}) == len(answers)
    }
    return list(orders.pop()) if len(orders) == 1 else None


def _coded(answer: str) -> tuple[int, str] | None:
    """The code and the words of an answer such as "1 - never", "2" or "always (5)"."""
    if match := _CODE_FIRST.fullmatch(answer):
        return int(match[1][:20]), (match[2] or "").strip("()")
    if match := _CODE_LAST.fullmatch(answer):
        return int(match[2][:20]), match[1]
    return None


def _by_code(answers: set[str]) -> list[str] | None:
    """The order of answers that have their code at either end.

    The numbers must lie close together, which leaves out addresses and codes such as
    "99 - refused", and the words must differ, which leaves out quantities such as "3 kg".
    """
    coded = {answer: found for answer in answers if (found := _coded(answer))}
    numbers = {number: answer for answer, (number, _) in coded.items()}
    words = [word for _, word in coded.values() if word]
    if len(numbers) < len(answers) or not words or max(numbers) - min(numbers) > 10:
        return None
    if len({word.rstrip("s") for word in words}) < len(words) or any(map(is_non_answer, words)):
        return None
    # In "2 weeks" and "room 1" the number alone says nothing: a bare space needs known words.
    spaced = any(re.fullmatch(r"[+-]?\d+ ?[^\W\d_].*|.*[^\W\d_] [+-]?\d+", a) for a in answers)
    if spaced and not _by_wording(set(words)):
        return None
    return [numbers[number] for number in sorted(numbers)]
