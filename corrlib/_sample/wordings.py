"""The order of answers given in common Likert wordings."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

_MIDDLE = "neutral/neither/undecided/neither {up} nor {down}/neither {down} nor {up}"


def _two_sided(down: str, up: str, middle: str = "") -> str:
    """A scale that runs from "extremely `down`" through a midpoint to "extremely `up`"."""
    degrees = [
        "completely {0}/totally {0}/extremely {0}/{0} completely/{0} totally",
        "strongly {0}/very {0}/highly {0}/{0} strongly/{0} a lot/much {0}",
        "{0}/mostly {0}/quite {0}",
        "somewhat {0}/moderately {0}/fairly {0}/rather {0}/tend to {0}/partly {0}/{0} somewhat"
        "/{0} moderately",
        "slightly {0}/mildly {0}/a little {0}/{0} slightly/{0} a little",
    ]
    midpoint = _MIDDLE.format(down=down, up=up) + middle
    lower = [degree.format(down) for degree in degrees]
    upper = [degree.format(up) for degree in reversed(degrees)]
    return " < ".join([*lower, midpoint, *upper])


def _one_sided(word: str) -> str:
    """A scale that runs from "not at all `word`" to "extremely `word`"."""
    steps = (
        "not at all {0}/not {0} at all/not at all < not {0}/un{0} < not very {0}/not so {0}"
        "/not too {0}/slightly {0}/a little {0} < somewhat {0} < moderately {0}/fairly {0}"
        "/neutral < {0}/quite {0} < very {0} < extremely {0}/completely {0}"
    )
    return steps.format(word)


# "<" separates the steps of a scale, and "/" the wordings of one step. Two wordings of the same
# step have no order between them, so a column that holds both is not recognised.
_SCALES = [
    _two_sided("disagree", "agree", "/neither agree or disagree"),
    _two_sided("dissatisfied", "satisfied"),
    _two_sided("oppose", "support"),
    _two_sided("disapprove", "approve"),
    _two_sided("negative", "positive"),
    _two_sided("difficult", "easy"),
    _two_sided("worse", "better", "/same/the same/about the same/no change"),
    *(
        _two_sided("un" + word, word)
        for word in ("satisfied", "likely", "important", "happy", "comfortable", "acceptable")
    ),
    *map(_one_sided, ["satisfied", "likely", "important", "happy", "confident", "useful"]),
    *map(_one_sided, ["helpful", "interested", "familiar", "concerned", "effective", "difficult"]),
    "never < almost never/hardly ever/very rarely < rarely/seldom < occasionally < sometimes"
    " < about half the time < often/frequently < very often/very frequently/usually"
    "/most of the time < almost always/nearly always < always/all the time/all of the time",
    "none of the time < a little of the time < some of the time < most of the time"
    " < all of the time",
    "never < yearly/annually < quarterly < monthly < weekly < daily < hourly",
    "not at all < several days < more than half the days < nearly every day",
    "terrible/awful < very poor/very bad < poor/bad < below average < fair/average/acceptable"
    "/neutral/ok/okay/satisfactory < above average < good < very good < excellent < outstanding",
    "terrible < very poor < poor < fair < average < good < very good < excellent",
    "not at all < slightly/a little/a little bit < somewhat < moderately < quite a bit/quite"
    " < very/very much/a lot < extremely/a great deal/completely",
    "none/none at all/not at all < very little < little/a little < some/somewhat"
    "/a moderate amount < quite a bit < a lot/much < a great deal/very much",
    "none/absent < minimal < very mild < mild/slight < moderate < moderately severe < severe"
    " < very severe < extreme",
    "none < very low < low < medium/moderate/middle/mid/average/normal < high < very high",
    "very small < small < medium < large < very large",
    "definitely not < probably not < possibly/maybe/might or might not < probably/probably yes"
    " < very probably < definitely/definitely yes",
    "no < maybe < yes",
    "false < true",
]

_NUMBERED = re.compile(r"[(\[]?([+-]?\d+)(?:[)\]]\s*|\s*[-–—=:.]\s*|\s+)?([^\W\d_].*|\(\D+\))?")
_NON_ANSWER = re.compile(
    r"\b(do(n'?t| not) know|dk|refus|not applicable|does(n'?t| not) apply|n/a\b|no (answer|opinion"
    r"|response)|not (answered|asked)|prefer not|can('?t|not) say|missing|skipped)"
)


def normal_form(label: str) -> str:
    """The label without differences of case, spacing, hyphens between words and a full stop."""
    text = unicodedata.normalize("NFKC", label).casefold().replace("−", "-").replace("’", "'")
    return " ".join(re.sub(r"(?<=[^\W\d])(\s*[-‐–_]\s*(?=[^\W\d])|\.\s*$)", " ", text).split())


def is_non_answer(label: str) -> bool:
    """Whether the label declines the question, as "Don't know" does, and so is on no scale."""
    return _NON_ANSWER.search(normal_form(label)) is not None


def known_order(labels: Iterable[str]) -> list[str] | None:
    """The labels from lowest to highest if they belong to one known wording, otherwise None.

    Spellings of the same answer, such as "Agree" and "agree ", come out next to each other.
    """
    forms = {label: normal_form(label) for label in labels}
    answers = set(forms.values())
    if not answers:
        return None
    order = _by_number(answers) or _by_wording(answers)
    if order is None:
        return None
    rank = {answer: place for place, answer in enumerate(order)}
    return sorted(forms, key=lambda label: rank[forms[label]])


@cache
def _steps() -> list[dict[str, int]]:
    return [
        {word: step for step, words in enumerate(scale.split(" < ")) for word in words.split("/")}
        for scale in _SCALES
    ]


def _by_wording(answers: set[str]) -> list[str] | None:
    """The order on which all scales that give each answer a step of its own agree."""
    orders = {
        tuple(sorted(answers, key=steps.__getitem__))
        for steps in _steps()
        if answers <= steps.keys() and len({steps[answer] for answer in answers}) == len(answers)
    }
    return list(orders.pop()) if len(orders) == 1 else None


def _by_number(answers: set[str]) -> list[str] | None:
    """The order of answers such as "1 - never", "2", "3 - always".

    The numbers must lie close together, which leaves out addresses and codes such as
    "99 - refused", and the words must differ, which leaves out quantities such as "3 kg".
    """
    matches = [match for answer in answers if (match := _NUMBERED.fullmatch(answer))]
    numbers = {int(match[1][:20]): match[0] for match in matches}
    words = [match[2].rstrip("s") for match in matches if match[2]]
    if len(numbers) < len(answers) or not words or len(set(words)) < len(words):
        return None
    # In "2 weeks" and "1 month" the number alone says nothing: a bare space needs known words.
    spaced = any(re.fullmatch(r"[+-]?\d+ ?[^\W\d_].*", answer) for answer in answers)
    if max(numbers) - min(numbers) > 10 or (
        spaced and not _by_wording({match[2] for match in matches if match[2]})
    ):
        return None
    if any(is_non_answer(word) for word in words):
        return None
    return [numbers[number] for number in sorted(numbers)]
