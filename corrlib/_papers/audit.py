"""The verdict on a printed number: does it lie within a derived tolerance of what we compute?"""

from collections.abc import Callable, Iterable
from math import ceil
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

from corrlib._presentation.verdicts import CONVENTION, NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED
from corrlib.notebook import dataset

LEVEL = 0.99  # the share of correct runs of a random procedure that a tolerance accepts
OTHER_PARAMETERS = "This run's parameters are not the paper's."

Claim = dict[str, Any]


class Expected(NamedTuple):
    value: float
    spread: float = 0.0  # how far from `value` a correct result may fall, before rounding
    random: bool = False


def simulated(runs: Any) -> Expected:
    """The median of many runs of a procedure, and the reach that holds `LEVEL` of them.

    The reach is widened for our own error: that of the median.
    """
    runs = np.asarray(runs, float)
    centre = float(np.median(runs))
    gaps = np.sort(np.abs(runs - centre))
    reach = gaps[min(ceil(LEVEL * (len(runs) + 1)), len(runs)) - 1]
    return Expected(centre, float(reach * np.sqrt(1 + np.pi / 2 / len(runs))), True)


def judge(
    row: Any, stated: Expected | None, other: Expected | None = None, why: str = "", hint: str = ""
) -> Claim:
    """Try the paper's stated method, then the convention `other` that `why` describes.

    `hint` is added to the reason of a value that neither of them gives.
    """
    for expected, verdict in ((stated, REPRODUCED), (other, CONVENTION)):
        if expected is not None and abs(row.published - expected.value) <= _tolerance(
            row, expected
        ):
            reason = f"Within {_basis(expected)}."
            return _claim(
                row, expected, verdict, f"{why} {reason}" if verdict == CONVENTION else reason
            )
    nearest = min(filter(None, (stated, other)), key=lambda e: abs(row.published - e.value))
    reason = f"{why} Even so, outside" if nearest is other else "Outside"
    return _claim(row, nearest, NOT_REPRODUCED, f"{reason} {_basis(nearest)}. {hint}".strip())


def unchecked(reason: str = OTHER_PARAMETERS, ours: float = np.nan) -> Claim:
    return {
        "computed": ours,
        "tolerance": np.nan,
        "verdict": NOT_CHECKABLE,
        "reason": reason,
        "random": False,
    }


def _tolerance(row: Any, expected: Expected) -> float:
    return expected.spread + 0.5 * 10.0**-row.decimals * (1 + 1e-9)


def _basis(expected: Expected) -> str:
    return f"the {LEVEL:.0%} Monte Carlo range" if expected.random else "the printed rounding"


def _claim(row: Any, expected: Expected, verdict: str, reason: str) -> Claim:
    return {
        "computed": expected.value,
        "tolerance": _tolerance(row, expected),
        "verdict": verdict,
        "reason": reason,
        "random": expected.random,
    }


def audit(paper: str, check: Callable[[Any], Claim]) -> pd.DataFrame:
    """Every printed value of a paper, with the outcome of `check`."""
    printed = dataset(f"published/{paper}")
    claims = printed.join(pd.DataFrame(map(check, printed.itertuples())))
    first = ["item", "source", "published", "computed", "tolerance", "verdict", "reason"]
    return claims[[*first, *claims.columns.drop(first)]]


def beyond_chance(claims: pd.DataFrame) -> bool:
    """Whether a group of claims fails as a whole.

    It does if a fixed value is missed, or a random one by over 1.5 tolerances. That is 3.9 normal
    standard errors, which chance passes once in 10,000 values.
    """
    missed = claims[claims.verdict == NOT_REPRODUCED]
    far = (missed.published - missed.computed).abs() > 1.5 * missed.tolerance
    return bool((far | ~missed.random).any())


def chance(claims: pd.DataFrame) -> str:
    """A sentence on how many of these claims chance alone would fail."""
    random = claims[claims.random]
    count, missed = len(random), int((random.verdict == NOT_REPRODUCED).sum())
    return (
        f"Monte Carlo values tested, each at the {1 - LEVEL:.0%} level: {count}. Chance alone "
        f"would fail about {count * (1 - LEVEL):.1f}, and seldom more than "
        f"{binom.ppf(0.99, count, 1 - LEVEL):.0f} were they independent. Failed here: {missed}."
    )


def in_words(items: Iterable[object]) -> str:
    *first, last = list(map(str, items)) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def beside(
    ours: pd.DataFrame, claims: pd.DataFrame, rows: list[str], column: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Our table with the printed value before each of its own, and the marks for `nb.table`.

    The claims' columns `rows` hold the labels of our rows, and `column` those of our columns.
    """
    keyed = claims.set_index([*rows, column])
    printed, verdicts = (
        keyed[field].unstack().reindex(index=ours.index, columns=ours.columns)
        for field in ("published", "verdict")
    )
    both = {
        (label, side): frame[label]
        for label in ours
        for side, frame in (("paper", printed), ("ours", ours))
    }
    marks = {(label, "paper"): verdicts[label] for label in ours}
    return pd.DataFrame(both), pd.DataFrame(marks)
