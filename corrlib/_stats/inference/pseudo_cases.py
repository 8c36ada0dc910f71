"""Pseudo-cases: a trace of the pairs of values that a sample could have held, and did not.

A method that only reweights the sample can never imagine such a pair. docs/intervals.md explains
the constants, which were fixed before the method met the data that it is judged on.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from corrlib._stats.coefficients.lanes import lane_sums, weighted_sums
from corrlib._stats.coefficients.side_by_side import SideBySide

# The most values of a variable that get pseudo-cases. It is even, so that reversal mirrors them.
MAX_SUPPORT = 12
COARSENESS = 0.25  # how much wide categories loosen the pseudo-cases


class Support(NamedTuple):
    """The values of one variable that get pseudo-cases. Arrays are [point, lane]."""

    level: np.ndarray
    used: np.ndarray  # false for a point that repeats another
    score: np.ndarray  # the level's normal score
    coarseness: np.ndarray  # [lane] about the squared gap between points, in standard deviations


def with_pseudo_cases(
    samples: SideBySide, margins: list[np.ndarray]
) -> tuple[SideBySide, np.ndarray]:
    """The samples on lists of cells with room for the pseudo-cases, and those as [cell, sample]."""
    rows, columns = margins
    u, v = _normal_scores(rows), _normal_scores(columns)
    sums_of_squares = lane_sums(rows * u**2) * lane_sums(columns * v**2)
    cell_u, cell_v = samples.in_cells(u, v)
    correlation = lane_sums(samples.counts * cell_u * cell_v) / np.sqrt(sums_of_squares)
    x_support, y_support = _support(rows, u), _support(columns, v)
    weights = _spread(x_support, y_support, correlation, rows.sum(axis=0))

    # Number each pair of levels, and list those that are either seen or imagined.
    seen = samples.x.astype(np.int64) * len(columns) + samples.y
    imagined = (x_support.level[:, None] * len(columns) + y_support.level).reshape(-1, samples.size)
    cells, place_of_seen, place_of_imagined = _union(seen, imagined)

    def in_new_cells(places: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        flat_places = places * samples.size + np.arange(samples.size)
        totals = np.bincount(flat_places.ravel(), amounts.ravel(), len(cells) * samples.size)
        return totals.reshape(-1, samples.size)

    x, y = (level.astype(np.uint32) for level in np.divmod(cells, len(columns)))
    observed = in_new_cells(place_of_seen, samples.counts)
    return samples._replace(x=x, y=y, counts=observed), in_new_cells(place_of_imagined, weights)


def _union(seen: np.ndarray, imagined: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct numbers in order, and the place there of each seen and each imagined one.

    Each column of `seen` makes one list. If it has only one, all of `imagined` go into that.
    """
    n_lists = seen.shape[1]
    numbers = np.hstack([seen.T, imagined.reshape(-1, n_lists).T])  # [list, number]
    order = np.argsort(numbers, kind="stable")  # which is quick, since `seen` is in order already
    lists = np.arange(n_lists)[:, None]
    ascending = numbers[lists, order]
    ascending_places = np.cumsum(np.diff(ascending, prepend=-1) > 0, axis=1) - 1
    distinct = np.repeat(ascending[:, -1:], ascending_places.max() + 1, axis=1)
    distinct[lists, ascending_places] = ascending
    places = np.empty_like(order)
    places[lists, order] = ascending_places
    return distinct.T, places.T[: len(seen)], places.T[len(seen) :].reshape(imagined.shape)


def _normal_scores(totals: np.ndarray) -> np.ndarray:
    """Where each level's middle case would lie on a normal curve; 0 for an empty level."""
    middle = (np.cumsum(totals, axis=0) - totals / 2) / totals.sum(axis=0)
    return ndtri(np.where(totals > 0, middle, 0.5))


def _support(totals: np.ndarray, scores: np.ndarray) -> Support:
    """Every level that has cases; or if there are too many, those nearest to even steps."""
    present = totals > 0
    number = np.cumsum(present, axis=0) - 1
    few = number[-1] < MAX_SUPPORT
    points = np.arange(min(MAX_SUPPORT, len(totals)))[:, None]

    # A level's place is its number among the few, or else its score. Each point has a target place.
    place = np.where(present, np.where(few, number, scores), np.nan)
    lowest, highest = np.nanmin(place, axis=0), np.nanmax(place, axis=0)
    step = np.where(few, 0, (highest - lowest) / (MAX_SUPPORT - 1))
    targets = np.where(few, points, lowest + step * points)
    place[~present] = np.inf
    by_lane = np.ascontiguousarray(place.T)
    level = np.array([np.abs(by_lane - target[:, None]).argmin(axis=1) for target in targets])

    shares = totals / totals.sum(axis=0)
    cubed_shares = weighted_sums(shares, shares * shares)
    return Support(
        level=level,
        used=np.diff(level, axis=0, prepend=-1) > 0,
        score=np.take_along_axis(scores, level, axis=0),
        coarseness=np.maximum(12 * cubed_shares / (1 - cubed_shares), step**2),
    )


def _spread(x: Support, y: Support, correlation: np.ndarray, n: np.ndarray) -> np.ndarray:
    """One pseudo-case in all, as [row, column, lane]. It is spread evenly if the correlation is
    weak, and thins out away from the diagonal if it is strong."""
    swap = 12 / (n * n * n - n)  # what one swap of neighbours costs a perfect ranking
    noise = 1 - correlation**2 + swap + COARSENESS * (x.coarseness + y.coarseness) / 2
    distance = x.score[:, None] - np.sign(correlation) * y.score
    weights = np.exp(-((correlation**2 / noise * distance / 2) ** 2))
    weights = np.where(x.used[:, None] & y.used, weights, 0)
    return weights / lane_sums(weights.reshape(-1, len(correlation)))
