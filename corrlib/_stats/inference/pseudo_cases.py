"""Pseudo-cases: a trace of the pairs of values that a sample could have held, and did not.

A method that only reweights the sample can never imagine such a pair. docs/intervals.md explains
the constants, which were fixed before the method met the data that it is judged on.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from corrlib._stats.coefficients.table import Stack

GRID = 12  # the most values of a variable that get pseudo-cases; even, so reversal mirrors it
COARSENESS = 0.25  # how much wide categories loosen the pseudo-cases


class Grid(NamedTuple):
    """The values of one variable that get pseudo-cases. Arrays are [point, lane]."""

    level: np.ndarray
    used: np.ndarray  # false for a point that repeats another
    score: np.ndarray  # the level's normal score
    coarseness: np.ndarray  # [lane] about the squared gap between points, in standard deviations


def with_pseudo_cases(sample: Stack, margins: list[np.ndarray]) -> tuple[Stack, np.ndarray]:
    """The samples on a list of cells with room for the pseudo-cases, and those as [cell, lane]."""
    (x,), (y,), (counts,) = sample[:3]
    x_scores, y_scores = (normal_scores(totals) for totals in margins)
    across, up = _grid(margins[0], x_scores), _grid(margins[1], y_scores)
    products = (counts * x_scores[x] * y_scores[y]).sum(axis=0)
    squares = (margins[0] * x_scores**2).sum(axis=0) * (margins[1] * y_scores**2).sum(axis=0)
    weights = _spread(across, up, products / np.sqrt(squares), margins[0][:, 0].sum())

    width, lanes = len(y_scores), counts.shape[1]
    seen, imagined = x.astype(np.int64) * width + y, across.level[:, None] * width + up.level
    cells = np.sort(np.append(seen, imagined), kind="stable")  # `seen` is in order already
    cells = cells[np.diff(cells, prepend=-1) > 0]
    observed, pseudo = np.zeros((2, len(cells), lanes))
    observed[cells.searchsorted(seen)] = counts
    np.add.at(pseudo, (cells.searchsorted(imagined), np.arange(lanes)), weights)
    rows, columns = (part.astype(np.uint32)[None] for part in np.divmod(cells, width))
    return sample._replace(x=rows, y=columns, counts=observed[None]), pseudo


def normal_scores(totals: np.ndarray) -> np.ndarray:
    """Where each level's middle case would lie on a normal curve; 0 for an empty level."""
    middle = (np.cumsum(totals, axis=0) - totals / 2) / totals.sum(axis=0)
    return ndtri(np.where(totals > 0, middle, 0.5))


def _grid(totals: np.ndarray, scores: np.ndarray) -> Grid:
    """Every level that has cases; or if there are too many, those nearest to even steps."""
    present = totals > 0
    number = np.cumsum(present, axis=0) - 1
    few, points = number[-1] < GRID, np.arange(min(GRID, len(totals)))[:, None]
    place = np.where(present, np.where(few, number, scores), np.nan)
    lowest, highest = np.nanmin(place, axis=0), np.nanmax(place, axis=0)
    step = np.where(few, 0, (highest - lowest) / (GRID - 1))
    place[~present] = np.inf
    targets = np.where(few, points, lowest + step * points)
    level = np.array([np.abs(place - target).argmin(axis=0) for target in targets])
    cubes = ((totals / totals.sum(axis=0)) ** 3).sum(axis=0)
    return Grid(
        level,
        np.diff(level, axis=0, prepend=-1) > 0,
        np.take_along_axis(scores, level, axis=0),
        np.maximum(12 * cubes / (1 - cubes), step**2),
    )


def _spread(across: Grid, up: Grid, correlation: np.ndarray, n: float) -> np.ndarray:
    """One pseudo-case in all, as [row, column, lane]. It is spread evenly if the correlation is
    weak, and thins out away from the diagonal if it is strong."""
    swap = 12 / (n**3 - n)  # what one swap of neighbours costs a perfect ranking
    noise = 1 - correlation**2 + swap + COARSENESS * (across.coarseness + up.coarseness) / 2
    distance = across.score[:, None] - np.sign(correlation) * up.score
    weights = np.exp(-((correlation**2 / noise * distance / 2) ** 2))
    weights *= across.used[:, None] & up.used
    return weights / weights.sum(axis=(0, 1))
