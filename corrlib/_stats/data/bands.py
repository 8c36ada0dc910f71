"""The order of bands, such as "Under 18", "18-29" and "60 or more"."""

import re
from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from corrlib._stats.data.languages import entries, unaccented

MAX_BANDS = 30
MAX_BAND_LENGTH = 60  # characters; anything longer is a sentence

# A number, with any currency before it and any one word after it, such as "years".
_AMOUNT = (
    r"((?:[a-z]{0,2}[$€£] ?)?)"  # the currency
    r"(\d+(?:[.,' ]\d{3})*)"  # the whole part, perhaps in groups of three digits
    r"(?:[.,](\d+))?"  # the decimals
    r" ?([^\W\d]+|[%€$£]|)"  # the word
)
_PARTS_OF_AN_AMOUNT = 4


class Band(NamedTuple):
    low: float
    high: float
    currency: str
    unit: str


def order_of_bands(answers: set[str]) -> list[str] | None:
    """The bands from low to high, if they share a unit and do not overlap."""
    if len(answers) > MAX_BANDS:
        return None
    bands = {}
    for answer in answers:
        band = _read_band(unaccented(answer))
        if band is None or band.low > band.high:
            return None
        bands[answer] = band
    currencies = {band.currency for band in bands.values()} - {""}
    units = {band.unit for band in bands.values()} - {""}
    if len(currencies) > 1 or len(units) > 1:
        return None
    if all(band.low == band.high for band in bands.values()):  # amounts, and not bands at all
        return None
    order = sorted(bands, key=lambda answer: bands[answer])
    if any(_overlap(bands[lower], bands[upper]) for lower, upper in pairwise(order)):
        return None
    return order


def _overlap(lower: Band, upper: Band) -> bool:
    return lower.high > upper.low or (lower.low, lower.high) == (upper.low, upper.high)


def _read_band(text: str) -> Band | None:
    if len(text) > MAX_BAND_LENGTH or not re.search(r"\d", text):
        return None
    text = re.sub("[–—‐]", "-", text)
    text = re.sub(r" (old|of age|alt|de edad|de idade)\b", "", text)
    for kind, form in _band_patterns():
        match = form.fullmatch(text)
        if not match:
            continue
        *parts, last_word = match.groups("")
        currencies, wholes, decimals, words = (
            parts[place::_PARTS_OF_AN_AMOUNT] for place in range(_PARTS_OF_AN_AMOUNT)
        )
        units = {_singular(word) for word in (*words, last_word)} - {"", "k"}
        if len(units) > 1:
            continue
        ends = list(map(_amount, wholes, decimals, words))
        low = -inf if kind == "below" else ends[0]
        high = inf if kind == "above" else ends[-1]
        return Band(low, high, max(currencies), "".join(units))
    return None


def _amount(whole: str, decimals: str, word: str) -> float:
    number = float(re.sub(r"\D", "", whole) + "." + decimals)
    return 1000 * number if word == "k" else number


def _singular(word: str) -> str:
    """Near enough that "1 year" and "5 years" have one unit, in each of our languages."""
    return re.sub("(?<=...)[ens]+$", "", word)


@cache
def _band_patterns() -> list[tuple[str, re.Pattern[str]]]:
    """Each way to write a band, with its kind. In `wordings.toml`, # stands for an amount."""
    forms = [
        (kind, form)
        for kind in ("below", "above", "between")
        for form in unaccented("/".join(entries(kind))).split("/")
    ]
    forms.append(("between", "#"))
    return [(kind, _as_pattern(form)) for kind, form in forms]


def _as_pattern(form: str) -> re.Pattern[str]:
    words = [_AMOUNT if word == "#" else re.escape(word) for word in form.split()]
    return re.compile(" ?".join(words) + r"(?: ([^\W\d]+))?")
