"""What the checks that recompute an answer share. docs/cautions.md describes them all.

Each first looks for its trap with a few cheap sums. Only if it finds one does it compute the
coefficient again, under another assumption, and it speaks only if the answer then changes enough.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._base.text import format_apa
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import Sample
from corrlib._stats.designs.design import Design
from corrlib._stats.designs.fit import PERFECT
from corrlib._stats.findings import Estimate, Interval, Source
from corrlib._stats.fits import fit_pair

MIN_CHANGE = 0.1
LARGE_CHANGE = 0.25
LARGE_CHANGE_OF_Z = 0.5  # Near 1, a change that looks small can be large on Fisher's scale.
MIN_WIDENING = 1.25  # times as wide
WEAK = 0.3  # Two values under this tell the same story, unless the interval tells them apart.


def recompute(source: Source, pair: Pair | None = None, **options: Any) -> Estimate | None:
    """The estimate from other data or with other options, if there is one."""
    try:
        fit = fit_pair(pair or source.pair, replace(source.options, interval="auto", **options))
    except InputError:
        return None
    return fit.estimates[0]


def interval_under(source: Source, pair: Pair, design: Design) -> Interval | None:
    """The default interval under another design, if the coefficient has one."""
    try:
        fit = fit_pair(pair, replace(source.options, interval="auto", design=design))
        (interval,) = fit.intervals()
    except InputError:
        return None
    return interval


def changes_enough(first: float, second: float, low: float = -1, high: float = 1) -> bool:
    """Whether a reader of the first value, and of its interval, would be misled by it."""
    z_first, z_second = np.arctanh(np.clip([first, second], -PERFECT, PERFECT))
    change, are_weak = abs(first - second), max(abs(first), abs(second)) < WEAK
    is_large = change >= LARGE_CHANGE or abs(z_first - z_second) >= LARGE_CHANGE_OF_Z
    return change >= MIN_CHANGE and ((is_large and not are_weak) or not low <= second <= high)


def both_values(first: float, second: float) -> dict[str, Any]:
    """The facts that such a note quotes. Its `change` says which of several notes is the worst."""
    return {
        "value": format_apa(first, 2),
        "other": format_apa(second, 2),
        "change": abs(first - second),
    }


def is_much_wider(other: Interval, interval: Interval) -> bool:
    width, other_width = interval.high - interval.low, other.high - other.low
    return other_width >= max(MIN_WIDENING * width, width + MIN_CHANGE / 2)


def both_intervals(first: Interval, second: Interval) -> dict[str, Any]:
    value, other = (
        f"[{format_apa(each.low, 2)}, {format_apa(each.high, 2)}]" for each in (first, second)
    )
    change = (second.high - second.low - (first.high - first.low)) / 2
    return {"value": value, "other": other, "change": change}


def as_given(estimate: Estimate) -> Sample:
    """Its sample with the user's own values, which a coefficient for the top may have reversed."""
    is_reflected = estimate.statistic.top == "high"
    return estimate.sample.reflected() if is_reflected else estimate.sample


def rows_in_use(source: Source) -> np.ndarray:
    pair = source.pair
    used = pair.counts() > 0
    for variable in (pair.x, pair.y, *source.options.design.variables):
        used &= ~variable.missing
    return used if pair.group is None else used & pair.group


def quote(value: Any) -> str:
    """One of the user's numbers, as they would type it."""
    return f"{value:.12g}"
