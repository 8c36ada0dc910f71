"""The order of bands, such as "Under 18", "18-29" and "60 or more"."""

import re
from functools import cache
from itertools import pairwise
from math import inf

from corrlib._stats.data.languages import entries, unaccented

MOST_BANDS = 30
# A number, with any currency before it and any one word after it, such as "years".
_AMOUNT = r"((?:[a-z]{0,2}[$€£] ?)?)(\d+(?:[.,' ]\d{3})*)(?:[.,](\d+))? ?([^\W\d]+|[%€$£]|)"


def by_band(answers: set[str]) -> list[str] | None:
    """The bands from low to high, if they share a unit and do not overlap."""
    found = {answer: band for answer in answers if (band := _band(unaccented(answer)))}
    if len(found) < len(answers) or len(found) > MOST_BANDS:
        return None
    order = sorted(found, key=lambda answer: found[answer][:2])
    spans = [found[answer][:2] for answer in order]
    # Either "1 year" or "5 years" may be written; "$5" and "5k" have a unit each.
    units = [{band[2][side] for band in found.values()} - {""} for side in (0, 1)]
    if max(map(len, units)) > 1 or all(low == high for low, high in spans):
        return None
    apart = all(lower != upper and lower[1] <= upper[0] for lower, upper in pairwise(spans))
    return order if apart and all(low <= high for low, high in spans) else None


def _band(text: str) -> tuple[float, float, tuple[str, str]] | None:
    """Its lower and upper ends, and its currency and unit."""
    if len(text) > 60 or not re.search(r"\d", text):
        return None
    text = re.sub(r" (old|of age|alt|de edad|de idade)\b", "", re.sub("[–—‐]", "-", text))
    for kind, form in _forms():
        if match := form.fullmatch(text):
            *parts, closing = match.groups("")
            signs, wholes, fractions, words = (parts[i::4] for i in range(4))
            ends = [
                float(re.sub(r"\D", "", whole) + "." + fraction) * (1000 if word == "k" else 1)
                for whole, fraction, word in zip(wholes, fractions, words, strict=True)
            ]
            named = {re.sub("(?<=...)[ens]+$", "", word) for word in (*words, closing)} - {"", "k"}
            if len(named) <= 1:
                low, high = -inf if kind == "below" else ends[0], ends[-1]
                return low, inf if kind == "above" else high, (max(signs), "".join(named))
    return None


@cache
def _forms() -> list[tuple[str, re.Pattern[str]]]:
    forms = [
        (kind, form)
        for kind in ("below", "above", "between")
        for form in unaccented("/".join(entries(kind))).split("/")
    ]
    return [(kind, _compiled(form)) for kind, form in [*forms, ("between", "#")]]


def _compiled(form: str) -> re.Pattern[str]:
    words = [_AMOUNT if word == "#" else re.escape(word) for word in form.split()]
    return re.compile(" ?".join(words) + r"(?: ([^\W\d]+))?")
