"""Numbers that probably stand for no answer, such as 98 and 99 beside a scale of 1 to 5."""

import numpy as np

_NINES = [10**digits - less for digits in range(2, 9) for less in range(1, 6)]  # 95 to 99, ...
_REPEATS = [int(digit * length) for digit in "678" for length in range(2, 7)]  # 66, 777, ...
_LONG = np.array(_NINES + _REPEATS)


def suspected_codes(numbers: np.ndarray, percentages: bool) -> list[int]:
    """The usual codes that lie apart from a column's other values. Nothing is ever dropped."""
    values, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    found: list[int] = []
    for sign, apart in ((1, _far), (-1, _far), (1, _past_a_scale), (-1, _below_zero)):
        # Take the longest run of usual codes at this end that lies apart from the rest.
        ends, times = sign * values[::sign], counts[::sign]
        usual = np.isin(ends, _LONG if apart is _far else range(7 if sign > 0 else 1, 10))
        if percentages and sign > 0:
            usual &= ends > 100
        run = int(np.argmin(usual[::-1])) if len(usual) else 0
        for cut in range(len(ends) - run, len(ends)):
            if apart(ends[cut:], times[cut:], ends[:cut], times[:cut]):
                found += [int(sign * code) for code in ends[cut:]]
                values, counts = sign * ends[:cut][::sign], times[:cut][::sign]
                break
    return sorted(found)


def _far(codes: np.ndarray, times: np.ndarray, rest: np.ndarray, counts: np.ndarray) -> bool:
    """Far beyond every other value; or else a spike beyond a gap, as 99 is among ages."""
    if codes[0] > 4 * np.abs(rest).max():
        return True
    gap, cases = codes[0] - rest[-1], counts.sum()
    if cases >= 5 and rest[-1] < codes[0] / 2 and gap > np.ptp(rest):
        return bool(rest[-1] <= 0 or codes[0] > 2 * np.abs(rest).max())
    widest = np.diff(rest[-10:]).max(initial=0)
    return bool(cases >= 20 and times.max() >= 3 and gap > max(3 * widest, np.ptp(rest) / 10))


def _past_a_scale(
    codes: np.ndarray, times: np.ndarray, rest: np.ndarray, counts: np.ndarray
) -> bool:
    """7, 8 or 9 beyond an unbroken scale from 0 or 1. A count that thins out is no scale."""
    scale = rest[0] in (0, 1) and len(rest) > 1 and np.all(np.diff(rest) == 1)
    gap, thins_out = codes[0] - rest[-1], counts[-1] < 0.02 * counts.sum() and times.max() < 5
    scale = scale and (codes[-1] > 7 or times[0] > 1)
    return bool(scale and counts.sum() >= 8 and not thins_out and gap >= 3 - (times.max() >= 3))


def _below_zero(codes: np.ndarray, times: np.ndarray, rest: np.ndarray, counts: np.ndarray) -> bool:
    """-1 to -9 where nothing else is negative. Here the signs are reversed."""
    balanced = codes[-1] == -rest[0] and len(codes) >= len(rest) - 1  # as in -2, -1, 1, 2
    step = np.median(np.diff(rest)) if len(rest) > 1 else 1
    apart = rest[-1] <= 0 and codes[0] - rest[-1] > step
    typical = codes[0] >= 7 or (times.mean() >= 2 and (codes[-1] == 1 or counts.sum() >= 20))
    return bool(apart and typical and not balanced and counts.sum() >= 5)
