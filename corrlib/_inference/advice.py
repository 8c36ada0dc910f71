"""Which interval `auto` means, and what to warn of. docs/intervals.md has the evidence."""

from corrlib._coefficients.statistic import Statistic
from corrlib._errors import InputError, choice
from corrlib._inference.evidence import Evidence
from corrlib._inference.limits import INTERVALS
from corrlib._resampling.jackknife import can_jackknife


def choose(interval: str, statistic: Statistic, n: int, cells: int) -> str:
    """The name of the method to use, once it is known to suit the coefficient and the size."""
    if choice("interval", interval, ["auto", *INTERVALS]) == "auto":
        return "jackknife" if can_jackknife(statistic, cells) else "percentile"
    method = INTERVALS[interval]
    if method.made_for and statistic.method not in method.made_for:
        raise InputError(
            f"interval={interval!r} is made for {' and '.join(method.made_for)}, not for "
            f"{statistic.method}. Use 'auto', 'jackknife', 'bca' or 'percentile'."
        )
    if n < method.fewest:
        raise InputError(f"Too few pairs: interval={interval!r} needs {method.fewest}, not {n}.")
    return interval


def cautions(e: Evidence, interval: str) -> list[str]:
    found = []
    if interval == "unseen_share":
        found.append(
            "The sample shows no variation in its agreement to measure, so the interval allows "
            "for the share of the population that a sample of this size can miss."
        )
    return found
