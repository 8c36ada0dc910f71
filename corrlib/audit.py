"""Check the numbers that a paper prints: `from corrlib import audit`.

`judge` gives each printed value a verdict, and says how strong the check was. `table`, `beside`
and `picture` set the verdicts out, and `scorecard` sums them up under the paper's conclusions.

>>> printed = pd.DataFrame({"item": ["r", "se"], "published": [0.78, 0.2], "decimals": [2, 2]})
>>> judge(printed, {"r": 0.776, "se": 0.13}).verdict.tolist()
['reproduced', 'not reproduced']
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, isfinite, nan
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from corrlib._base.errors import InputError, check_choice
from corrlib._report import tables
from corrlib._report.audit_picture import picture
from corrlib._report.claims import COLUMNS, Conclusion, scorecard
from corrlib._report.strength import strengths
from corrlib._report.verdicts import (
    CONVENTION,
    JOINT,
    NOT_CHECKABLE,
    NOT_REPRODUCED,
    REPRODUCED,
)

__all__ = [
    "CONVENTION",
    "JOINT",
    "LEVEL",
    "NOT_CHECKABLE",
    "NOT_REPRODUCED",
    "REPRODUCED",
    "Conclusion",
    "Expected",
    "NotCheckable",
    "beside",
    "judge",
    "picture",
    "scorecard",
    "simulated",
    "table",
]

LEVEL = 0.99  # the share of correct runs of a random procedure that `simulated` accepts


@dataclass(frozen=True)
class Expected:
    """What a printed value should be."""

    value: float
    spread: float = 0.0  # how far from `value` a correct result may fall, before rounding
    random: bool = False  # whether that spread is Monte Carlo error
    convention: str = ""  # a sentence on any step that the paper does not state
    hint: str = ""  # a sentence to add if the printed value does not fit
    rivals: Any = ()  # what other methods would have printed here, as numbers or as `Expected`s

    def __post_init__(self) -> None:
        numbers = all(isinstance(v, Real) and isfinite(v) for v in (self.value, self.spread))
        if not numbers or self.spread < 0:
            raise InputError(
                "An expected value must be a finite number, with a spread of zero or more, not "
                f"{self.value!r} with {self.spread!r}."
            )
        rivals = self.rivals if isinstance(self.rivals, Iterable) else [self.rivals]
        object.__setattr__(self, "rivals", tuple(map(_expected, rivals)))


def _expected(given: Any) -> Expected:
    return given if isinstance(given, Expected) else Expected(given)


@dataclass(frozen=True)
class NotCheckable:
    """Why a printed value cannot be checked, with our nearest figure if there is one."""

    reason: str
    ours: float = nan


def simulated(runs: Any, *, convention: str = "", hint: str = "", rivals: Any = ()) -> Expected:
    """What to expect of a random procedure, given its results in many runs; a few hundred will do.

    The value is their median. The spread holds `LEVEL` of them, widened for the median's own error.
    Under 99 runs cannot show so wide a range, so a normal curve then sets the least that it may be.
    """
    runs = np.asarray(runs, float)
    if runs.ndim != 1 or len(runs) < 2 or not np.isfinite(runs).all():
        raise InputError("simulated needs a flat list of two or more results, all of them finite.")
    centre = float(np.median(runs))
    gaps = np.sort(np.abs(runs - centre))
    position = ceil(LEVEL * (len(runs) + 1))
    if position <= len(runs):
        reach = gaps[position - 1]
    else:
        reach = max(gaps[-1], stdtrit(len(runs) - 1, (1 + LEVEL) / 2) * runs.std(ddof=1))
    spread = float(reach * np.sqrt(1 + np.pi / 2 / len(runs)))
    return Expected(centre, spread, True, convention, hint, rivals)


def judge(printed: pd.DataFrame, ours: Mapping[str, Any] | Callable[[Any], Any]) -> pd.DataFrame:
    """The claims: each printed value, with what we computed, the tolerance and the verdict.

    `printed` has a row for each value: its `item`, the `published` number, the `decimals` that it
    was printed to, and if you wish its `source` and columns of your own.

    `ours` is a dict by item, or a function of a row. For each value it gives a number, an
    `Expected`, a list of those to try in turn, or a `NotCheckable`. A value is reproduced if it
    lies within the spread, plus half its last printed digit.

    A claim's `strength` is "decisive" if the check would have failed all its rivals, and "weak"
    if it has none or would have passed one. The rivals are those of its `Expected`, and the rest
    of its list. If `printed` has the columns `method` and `place`, they also include what other
    methods have in the same place. A second value for one method and place is then a "repeat",
    and a fixed value that is the same for every method, or belongs to none, is a "constant".
    """
    printed = _checked(printed)
    if isinstance(ours, Mapping):
        for item in ours:
            check_choice("item", str(item), map(str, printed["item"]))
    absent = NotCheckable("No value was computed for it.")
    claims = [
        _claim(row, ours.get(row.item, absent) if isinstance(ours, Mapping) else ours(row))
        for row in printed.itertuples()
    ]
    fields = ["computed", "tolerance", "verdict", "reason", "random", "strength"]
    found = pd.DataFrame(claims, columns=fields)
    joined = printed.drop(columns=fields, errors="ignore").join(found)
    joined["strength"] = strengths(joined, found.strength.tolist())
    return joined[[*COLUMNS, *joined.columns.drop(list(COLUMNS))]]


def _checked(printed: Any) -> pd.DataFrame:
    printed = pd.DataFrame(printed).reset_index(drop=True)
    if missing := [name for name in ("item", "published", "decimals") if name not in printed]:
        raise InputError(f"The printed values lack the columns: {', '.join(missing)}.")
    for name, kind in {"published": "a number", "decimals": "a whole number"}.items():
        numbers = pd.to_numeric(printed[name], errors="coerce").astype(float)
        bad = ~np.isfinite(numbers) | ((numbers % 1 != 0) & (name == "decimals"))
        if bad.any():
            item, value = printed.loc[bad.idxmax(), ["item", name]]
            raise InputError(f"For the item {item!r}, {name} must be {kind}, not {str(value)!r}.")
        printed[name] = numbers.astype(int) if name == "decimals" else numbers
    if repeated := printed["item"][printed["item"].duplicated()].tolist():
        raise InputError(f"More than one printed value has the item {repeated[0]!r}.")
    return printed if "source" in printed else printed.assign(source="")


def _claim(row: Any, answer: Any) -> tuple[float, float, str, str, bool, list[bool]]:
    """Our value, the tolerance, the verdict, why, whether it is random, and which rivals fail."""
    if isinstance(answer, NotCheckable):
        return answer.ours, nan, NOT_CHECKABLE, answer.reason, False, []
    given = answer if isinstance(answer, list) and answer else [answer]
    if len(given) > 1 and not any(isinstance(one, Expected) for one in given):
        raise InputError(f"For the runs behind {row.item!r}, use audit.simulated(runs).")
    try:
        tried = list(map(_expected, given))
    except InputError as error:
        raise InputError(f"The item {row.item!r} has no usable value. {error}") from None
    rounding = 0.5 * 10.0**-row.decimals * (1 + 1e-9)

    def passes(value: float, expected: Expected) -> bool:
        return abs(value - expected.value) <= expected.spread + rounding

    fits = [one for one in tried if passes(row.published, one)]
    best = fits[0] if fits else min(tried, key=lambda one: abs(row.published - one.value))
    basis = "the printed rounding" if not best.spread else "the range allowed"
    basis = f"the {LEVEL:.0%} Monte Carlo range" if best.random else basis
    if fits:
        verdict = CONVENTION if best.convention else REPRODUCED
        reason = f"{best.convention} Within {basis}."
    else:
        outside = f"{best.convention} Even so, outside" if best.convention else "Outside"
        verdict, reason = NOT_REPRODUCED, f"{outside} {basis}. {best.hint}"
    rivals = [*best.rivals, *(one for one in tried if one is not best)]
    excluded = [
        not passes(r.value, best) and not (fits and passes(row.published, r)) for r in rivals
    ]
    return best.value, best.spread + rounding, verdict, reason.strip(), best.random, excluded


def table(claims: pd.DataFrame, caption: str) -> None:
    """Show the claims, one a row, with a mark on each printed value that was not reproduced."""

    def written(column: str, more: int) -> list[str]:
        pairs = zip(claims[column], claims["decimals"], strict=True)
        return [tables.MISSING if pd.isna(v) else f"{v:z,.{max(d + more, 0)}f}" for v, d in pairs]

    shown = {
        "Item": claims["item"].astype(str),
        "Printed": written("published", 0),
        "Ours": written("computed", 1),
        "Tolerance": written("tolerance", 1),
        "Strength": claims["strength"],
        "Reason": claims["reason"],
    }
    marks = claims["verdict"].to_frame("Printed")
    tables.table(pd.DataFrame(shown), caption, marks=marks, index=False)


def beside(
    ours: pd.DataFrame, claims: pd.DataFrame, rows: Sequence[str], column: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table in a paper's own layout, with each printed value before ours, and its `marks`.

    Pass both to `corrlib.notebook.table`. The claims' columns named in `rows` hold the labels of
    our rows, and the one named `column` holds those of our columns.
    """
    keys = [check_choice("column", name, claims.columns) for name in (*rows, column)]
    if claims.duplicated(keys).any():
        raise InputError(f"More than one claim has the same {' and '.join(keys)}.")
    printed, verdicts = (
        claims.set_index(keys)[field].unstack().reindex(index=ours.index, columns=ours.columns)
        for field in ("published", "verdict")
    )
    both = {
        (label, side): frame[label]
        for label in ours
        for side, frame in (("paper", printed), ("ours", ours))
    }
    marks = {(label, "paper"): verdicts[label] for label in ours}
    return pd.DataFrame(both), pd.DataFrame(marks)
