"""From printed values to claims: the verdict on each, and the strength of its check."""

from collections.abc import Callable, Mapping, Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from corrlib._base.errors import InputError, check_choice
from corrlib._report.verdicts import CONVENTION, NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED
from corrlib._workbook.audit.expectations import (
    LEVEL,
    Expected,
    NotCheckable,
    as_expected,
    as_rivals,
)

# The columns that any table of claims has, and begins with.
CLAIM_COLUMNS = ["item", "source", "published", "computed", "tolerance", "verdict", "reason"]
JOINT = "joint test"  # the `source` of a claim about several printed values at once

DECISIVE = "decisive"
WEAK = "weak"
CONSTANT = "constant"
REPEAT = "repeat"

# A value exactly half a digit from the printed one passes, whatever its floating-point error.
ROUNDING_SLACK = 1e-9

OurValue = float | Expected | NotCheckable | Sequence[float | Expected]


class _Check(NamedTuple):
    """What became of one printed value. All but the last field are columns of the claims."""

    computed: float
    tolerance: float
    verdict: str
    reason: str
    random: bool
    rivals_failed: list[bool]  # for each rival that was named, whether the check rules it out


def judge(
    printed: pd.DataFrame | Mapping[str, ArrayLike] | Sequence[Mapping[str, object]],
    ours: Mapping[Any, OurValue] | Callable[[Any], OurValue],
) -> pd.DataFrame:
    """Give each printed value a verdict, and say how strong its check was.

    A value is reproduced if it lies within the spread of the expected value, plus half of its
    last printed digit.

    Parameters
    ----------
    printed : pandas.DataFrame, or the columns or rows to make one from
        A row for each value: a unique `item` that names it, the `published` number, and the
        `decimals` that it was printed to. You may add its `source` in the paper, its `method` and
        `place` (see Notes), and columns of your own.
    ours : mapping or callable
        A dictionary by item, or a function that is given each row as a named tuple. For each
        value it gives a number, an `Expected`, a `NotCheckable`, or a list of expectations to try
        in turn, at least one of which is an `Expected`. An item that the dictionary lacks is not
        checkable.

    Returns
    -------
    pandas.DataFrame
        The claims. They have the columns of `printed`, and these: the value that we `computed`,
        the `tolerance`, the `verdict`, its `reason`, whether our value is `random`, and the
        check's `strength`.

    Raises
    ------
    InputError
        If `printed` lacks a column, repeats an item or has a value that is not a number, or
        if `ours` has an unknown item or an unusable value.

    Notes
    -----
    A value that passes may show very little, if a wrong one would have passed too. So each claim
    has a strength, which is the first of these that applies.

    repeat
        An earlier row has the same `method` and `place`.
    constant
        The value is not random and was given no rivals, and it is the same for every method in
        its place, or belongs to no method. This too needs the columns `method` and `place`.
    decisive
        The check has rivals, and would have failed every one of them.
    weak
        The check has no rivals, or would have passed one, or could not be made.

    A check's rivals are those of its `Expected`, the rest of its list, and the values that are
    printed for other methods in the same place.

    Examples
    --------
    >>> import pandas as pd
    >>> from corrlib import audit
    >>> printed = pd.DataFrame({"item": ["r", "se"], "published": [0.78, 0.2], "decimals": 2})
    >>> claims = audit.judge(printed, {"r": audit.Expected(0.776, rivals=[0.796]), "se": 0.13})
    >>> claims[["item", "published", "computed", "verdict", "strength"]]
      item  published  computed         verdict  strength
    0    r       0.78     0.776      reproduced  decisive
    1   se       0.20     0.130  not reproduced      weak
    """
    values = _as_printed_values(printed)
    our_value = _look_up_in(ours, values["item"]) if isinstance(ours, Mapping) else ours
    checks = [_check(row, our_value(row)) for row in values.itertuples()]
    results = pd.DataFrame(checks, columns=_Check._fields).drop(columns="rivals_failed")
    # The claims of an earlier call may be judged again.
    claims = values.drop(columns=[*results.columns, "strength"], errors="ignore").join(results)
    claims["strength"] = _strengths(claims, checks)
    return claims[[*CLAIM_COLUMNS, *claims.columns.drop(CLAIM_COLUMNS)]]


def _as_printed_values(printed: object) -> pd.DataFrame:
    """A checked copy of the printed values, with a column `source`."""
    values = pd.DataFrame(printed).reset_index(drop=True)
    missing = [name for name in ("item", "published", "decimals") if name not in values]
    if missing:
        raise InputError(f"The printed values lack the columns: {', '.join(missing)}.")

    published = pd.to_numeric(values["published"], errors="coerce").astype(float)
    _check_column(values, "published", "a number", np.isfinite(published))
    values["published"] = published
    decimals = pd.to_numeric(values["decimals"], errors="coerce").astype(float)
    _check_column(values, "decimals", "a whole number", np.isfinite(decimals) & (decimals % 1 == 0))
    values["decimals"] = decimals.astype(int)

    repeated = values["item"][values["item"].duplicated()].tolist()
    if repeated:
        raise InputError(f"More than one printed value has the item {repeated[0]!r}.")
    return values if "source" in values else values.assign(source="")


def _check_column(values: pd.DataFrame, name: str, wanted: str, is_valid: pd.Series) -> None:
    if not is_valid.all():
        item, value = values.loc[is_valid.idxmin(), ["item", name]]
        raise InputError(f"For the item {item!r}, {name} must be {wanted}, not {str(value)!r}.")


def _look_up_in(ours: Mapping[Any, OurValue], items: pd.Series) -> Callable[[Any], OurValue]:
    """A dictionary by item as a function of a row."""
    for item in ours:
        check_choice("item", str(item), map(str, items))
    return lambda row: ours.get(row.item, NotCheckable("No value was computed for it."))


def _check(row: Any, ours: OurValue) -> _Check:
    """Judge one row by the first expectation that it fits, or else by the nearest."""
    if isinstance(ours, NotCheckable):
        return _Check(ours.ours, nan, NOT_CHECKABLE, ours.reason, random=False, rivals_failed=[])
    candidates = _candidates(row.item, ours)
    rounding = 0.5 * 10.0**-row.decimals * (1 + ROUNDING_SLACK)

    def fits(value: float, expected: Expected) -> bool:
        return abs(value - expected.value) <= expected.spread + rounding

    fitting = [expected for expected in candidates if fits(row.published, expected)]
    passed = len(fitting) > 0
    if passed:
        best = fitting[0]
    else:
        best = min(candidates, key=lambda expected: abs(row.published - expected.value))

    def rules_out(rival: Expected) -> bool:
        if passed and fits(row.published, rival):
            return False  # The rival explains the printed value as well as we do.
        return not fits(rival.value, best)

    rivals = [*as_rivals(best.rivals), *(other for other in candidates if other is not best)]
    verdict, reason = _verdict_and_reason(best, passed)
    return _Check(
        computed=best.value,
        tolerance=best.spread + rounding,
        verdict=verdict,
        reason=reason.strip(),
        random=best.random,
        rivals_failed=[rules_out(rival) for rival in rivals],
    )


def _candidates(item: object, ours: Any) -> list[Expected]:
    """The expectations to try in turn."""
    given = ours if isinstance(ours, list) and ours else [ours]
    if len(given) > 1 and not any(isinstance(value, Expected) for value in given):
        raise InputError(f"For the runs behind {item!r}, use audit.simulated(runs).")
    try:
        return [as_expected(value) for value in given]
    except InputError as error:
        raise InputError(f"The item {item!r} has no usable value. {error}") from None


def _verdict_and_reason(expected: Expected, passed: bool) -> tuple[str, str]:
    if expected.random:
        limits = f"the {LEVEL:.0%} Monte Carlo range"
    elif expected.spread:
        limits = "the range allowed"
    else:
        limits = "the printed rounding"

    if passed and expected.convention:
        return CONVENTION, f"{expected.convention} Within {limits}."
    if passed:
        return REPRODUCED, f"Within {limits}."
    if expected.convention:
        return NOT_REPRODUCED, f"{expected.convention} Even so, outside {limits}. {expected.hint}"
    return NOT_REPRODUCED, f"Outside {limits}. {expected.hint}"


def _strengths(claims: pd.DataFrame, checks: list[_Check]) -> list[str]:
    """How much each check shows, by the rule in the Notes of `judge`."""
    has_layout = "method" in claims and "place" in claims
    if has_layout:
        layout = claims[["method", "place"]]
        layout = layout.mask(layout.eq(""))
    else:
        layout = pd.DataFrame(nan, index=claims.index, columns=["method", "place"])
    is_repeat = layout["place"].notna() & layout.duplicated()

    strengths = []
    for claim, check in zip(claims.itertuples(), checks, strict=True):
        method, place = layout.loc[claim.Index]
        is_rival = layout["place"].eq(place) & layout["method"].ne(method) & ~is_repeat
        printed_rivals = claims["published"][is_rival]
        printed_rivals_failed = (printed_rivals - claim.computed).abs() > claim.tolerance
        rivals_failed = [*check.rivals_failed, *printed_rivals_failed]
        if printed_rivals.empty:
            same_for_all_methods = pd.isna(method)
        else:
            same_for_all_methods = printed_rivals.eq(claim.published).all()

        if is_repeat[claim.Index]:
            strengths.append(REPEAT)
        elif claim.verdict == NOT_CHECKABLE:
            strengths.append(WEAK)
        elif has_layout and same_for_all_methods and not claim.random and not check.rivals_failed:
            strengths.append(CONSTANT)
        elif rivals_failed and all(rivals_failed):
            strengths.append(DECISIVE)
        else:
            strengths.append(WEAK)
    return strengths
