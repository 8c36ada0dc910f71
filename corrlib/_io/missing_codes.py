"""Numbers that probably stand for no answer, such as 98 and 99 beside a scale of 1 to 5.

The limits here are rules of thumb. The tests hold them to finding the usual cases, and to false
alarms in fewer than 2% of ordinary columns.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

_NINES = [10**digits - less for digits in range(2, 9) for less in range(1, 6)]  # 95 to 99, ...
_REPEATS = [int(digit * length) for digit in "678" for length in range(2, 7)]  # 66, 777, ...
_LONG_CODES = _NINES + _REPEATS
_CODES_PAST_A_SCALE = [7, 8, 9]
_CODES_BELOW_ZERO = [1, 2, 3, 4, 5, 6, 7, 8, 9]  # without their minus signs

_MAX_PERCENTAGE = 100

# How many cases it takes to show where the other values lie, and where they do not.
_MIN_CASES_FOR_RANGE = 5
_MIN_CASES_FOR_SCALE = 8
_MIN_CASES_FOR_GAP = 20

_FAR_RATIO = 4  # A code this many times the size of every other value needs no more evidence.
_CLEAR_RATIO = 2  # This many times will do, if the gap is also wider than the others' range.

# A spike is a code with several cases. The gap before it must be wide, beside both the gaps among
# the highest of the other values and their whole range.
_MIN_SPIKE_CASES = 3
_N_HIGHEST_VALUES = 10
_SPIKE_GAP_RATIO = 3
_SPIKE_GAPS_IN_RANGE = 10

# A count thins out if its highest value has less than this share of the cases, and no code has
# this many.
_THIN_TAIL_SHARE = 0.02
_THIN_TAIL_CASES = 5

# The least distance from the top of a scale to a code.
_MIN_GAP_PAST_A_SCALE = 3
_MIN_GAP_TO_A_SPIKE = 2


class _Tally(NamedTuple):
    """Distinct values in rising order, and the number of cases with each."""

    values: np.ndarray
    counts: np.ndarray

    def negated(self) -> "_Tally":
        return _Tally(-self.values[::-1], self.counts[::-1])

    def split(self, position: int) -> tuple["_Tally", "_Tally"]:
        below = _Tally(self.values[:position], self.counts[:position])
        above = _Tally(self.values[position:], self.counts[position:])
        return below, above


def suspected_codes(numbers: np.ndarray, percentages: bool) -> list[int]:
    """The usual codes that lie apart from a column's other values. Nothing is ever dropped."""
    rest = _Tally(*np.unique(numbers[np.isfinite(numbers)], return_counts=True))
    long_codes, short_codes = _LONG_CODES, _CODES_PAST_A_SCALE
    if percentages:
        long_codes = [code for code in _LONG_CODES if code > _MAX_PERCENTAGE]
        short_codes = []

    far_above, rest = _split_off_highest(rest, long_codes, _lie_far_beyond)
    far_below, rest = _split_off_lowest(rest, _LONG_CODES, _lie_far_beyond)
    past_a_scale, rest = _split_off_highest(rest, short_codes, _lie_past_a_scale)
    below_zero, rest = _split_off_lowest(rest, _CODES_BELOW_ZERO, _lie_across_zero)
    return sorted(far_above + far_below + past_a_scale + below_zero)


_LieApart = Callable[[_Tally, _Tally], bool]  # takes the codes, and the values below them


def _split_off_highest(
    tally: _Tally, usual_codes: Sequence[int], lie_apart: _LieApart
) -> tuple[list[int], _Tally]:
    """The longest run of usual codes at the top that lies apart from the rest, and that rest."""
    ordinary = np.flatnonzero(~np.isin(tally.values, usual_codes))
    if len(ordinary):
        for position in range(ordinary[-1] + 1, len(tally.values)):
            rest, codes = tally.split(position)
            if lie_apart(codes, rest):
                return [int(code) for code in codes.values], rest
    return [], tally


def _split_off_lowest(
    tally: _Tally, usual_codes: Sequence[int], lie_apart: _LieApart
) -> tuple[list[int], _Tally]:
    """The same at the bottom. `lie_apart` sees the values with their signs reversed."""
    codes, rest = _split_off_highest(tally.negated(), usual_codes, lie_apart)
    return [-code for code in codes], rest.negated()


def _lie_far_beyond(codes: _Tally, rest: _Tally) -> bool:
    """Far beyond every other value; or else a spike beyond a gap, as 99 is among ages."""
    code, highest = codes.values[0], rest.values[-1]
    largest_size = np.abs(rest.values).max()
    if code > _FAR_RATIO * largest_size:
        return True

    gap, value_range, n = code - highest, np.ptp(rest.values), rest.counts.sum()
    if n >= _MIN_CASES_FOR_RANGE and code > _CLEAR_RATIO * highest and gap > value_range:
        return bool(highest <= 0 or code > _CLEAR_RATIO * largest_size)

    if n < _MIN_CASES_FOR_GAP or codes.counts.max() < _MIN_SPIKE_CASES:
        return False
    widest_gap = np.diff(rest.values[-_N_HIGHEST_VALUES:]).max(initial=0)
    return bool(gap > _SPIKE_GAP_RATIO * widest_gap and gap > value_range / _SPIKE_GAPS_IN_RANGE)


def _lie_past_a_scale(codes: _Tally, rest: _Tally) -> bool:
    """7, 8 or 9 beyond an unbroken scale from 0 or 1. A count that thins out is no scale."""
    n, code_cases = rest.counts.sum(), codes.counts.max()
    is_unbroken = len(rest.values) > 1 and np.all(np.diff(rest.values) == 1)
    if n < _MIN_CASES_FOR_SCALE or rest.values[0] not in (0, 1) or not is_unbroken:
        return False
    is_single_seven = codes.values[-1] == 7 and codes.counts[0] == 1
    thins_out = rest.counts[-1] < _THIN_TAIL_SHARE * n and code_cases < _THIN_TAIL_CASES
    if is_single_seven or thins_out:
        return False
    min_gap = _MIN_GAP_TO_A_SPIKE if code_cases >= _MIN_SPIKE_CASES else _MIN_GAP_PAST_A_SCALE
    return bool(codes.values[0] - rest.values[-1] >= min_gap)


def _lie_across_zero(codes: _Tally, rest: _Tally) -> bool:
    """-1 to -9 where nothing else is negative. Here the signs are reversed."""
    n = rest.counts.sum()
    if n < _MIN_CASES_FOR_RANGE or rest.values[-1] > 0:
        return False
    usual_step = np.median(np.diff(rest.values)) if len(rest.values) > 1 else 1
    if codes.values[0] - rest.values[-1] <= usual_step:
        return False
    has_symmetric_ends = codes.values[-1] == -rest.values[0]
    if has_symmetric_ends and len(codes.values) >= len(rest.values) - 1:
        return False  # a balanced scale, such as -2, -1, 1, 2
    if codes.values[0] in _CODES_PAST_A_SCALE:
        return True
    codes_recur = codes.counts.mean() >= 2
    is_only_minus_one = codes.values[-1] == 1
    return bool(codes_recur and (is_only_minus_one or n >= _MIN_CASES_FOR_GAP))
