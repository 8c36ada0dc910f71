"""The populations of Ruscio (2008), and the survey tables that stand in for Woods's."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

import corrlib
from corrlib import notebook as nb

from paper_tools import distinct, require

# The paper's four factors.
MARGINS = ("asymmetric", "symmetric", "uniform")
SIZES = ("5x5", "4x5")
RHOS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9)
SAMPLE_SIZES = (25, 50, 100, 200)

STAND_INS = "stand-ins"  # the `population` of a cell that is a survey table
ASYMMETRIC = {5: (0.55, 0.20, 0.12, 0.08, 0.05), 4: (0.60, 0.22, 0.11, 0.07)}
# Shares that fall as this power of their position come within .015 of both of those margins.
ASYMMETRIC_POWER = -1.45
MIN_CATEGORIES = 2
MAX_CATEGORIES = 20


class Cell(NamedTuple):
    """One condition of the study."""

    population: str  # one of MARGINS, or STAND_INS
    size: str  # the numbers of categories, such as "4x5"
    level: float | str  # the target rho, or a stand-in's band of gamma
    n: int  # the size of each sample


Design = dict[Cell, tuple[np.ndarray, int]]  # each cell's population, as a table, and its n


def margin(shape: str, categories: int) -> np.ndarray:
    """The share of a population in each category, for one of the shapes in `MARGINS`.

    It is the paper's margin for 4 or 5 categories, and one of the same shape for any other number.
    """
    require(shape in MARGINS, f"Unknown margin {shape!r}. Choose from: {', '.join(MARGINS)}.")
    if shape == "uniform":
        return np.full(categories, 1 / categories)
    if shape == "symmetric":  # a normal distribution, cut at steps of one standard deviation
        thresholds = np.arange(1, categories) - categories / 2
        return np.diff(ndtr([-np.inf, *thresholds, np.inf]))
    if categories in ASYMMETRIC:
        return np.array(ASYMMETRIC[categories])
    falling = np.arange(1, categories + 1) ** ASYMMETRIC_POWER
    return falling / falling.sum()


def parse_size(size: str) -> tuple[int, int]:
    """The numbers of rows and columns in a size such as "4x5"."""
    rows, _, columns = size.partition("x")
    for side in (rows, columns):
        require(
            side.isdecimal() and MIN_CATEGORIES <= int(side) <= MAX_CATEGORIES,
            f"A table size looks like '4x5', with sides from {MIN_CATEGORIES} to "
            f"{MAX_CATEGORIES}, not {size!r}.",
        )
    return int(rows), int(columns)


def simulated(
    margins: Sequence[str] = MARGINS,
    sizes: Sequence[str] = SIZES,
    rhos: Sequence[float] = RHOS,
    sample_sizes: Sequence[int] = SAMPLE_SIZES,
) -> Design:
    """Every combination of the factors; by default the paper's 144 cells.

    Parameters
    ----------
    margins : sequence of {"asymmetric", "symmetric", "uniform"}
        The shapes of the populations. Both variables have the same shape.
    sizes : sequence of str
        The numbers of categories, such as "4x5".
    rhos : sequence of float
        The Spearman correlations. One that the margins do not allow gives the nearest that they do.
    sample_sizes : sequence of int
        The sizes of the samples.

    Returns
    -------
    dict
        For each `Cell`, its population and its sample size, as `corrlib.coverage_study` takes them.
    """
    levels = [float(rho) for rho in distinct("rhos", rhos)]
    design = {}
    for shape, size, rho in product(distinct("margins", margins), distinct("sizes", sizes), levels):
        n_rows, n_columns = parse_size(size)
        table = corrlib.ordinal_population(
            margin(shape, n_rows), margin(shape, n_columns), rho, nearest=True
        )
        for n in distinct("sample_sizes", sample_sizes):
            design[Cell(shape, size, rho, n)] = (table, n)
    return design


def stand_ins() -> Design:
    """The 32 public survey tables that take the place of Woods's, as a design like `simulated`."""
    design = {}
    for survey in nb.dataset("survey-populations"):
        cell = Cell(STAND_INS, survey["size"], survey["band"], survey["n"])
        design[cell] = (np.array(survey["counts"]), cell.n)
    return design


def other_sizes(
    margins: Sequence[str], rhos: Sequence[float], sample_sizes: Sequence[int], full: bool
) -> dict[str, Design]:
    """Square tables from 2x2 to 7x7, and those with one column more, as named studies.

    If `full`, the sizes are crossed with all three factors. Otherwise they are tried with the first
    two margins, at two strong correlations and in samples of 50.
    """
    square = [f"{side}x{side}" for side in range(2, 8)]
    oblong = [f"{side}x{side + 1}" for side in range(2, 7)]
    sizes = square + oblong
    if full:
        return {"sizes": simulated(margins, sizes, rhos, sample_sizes)}
    return {
        "sizes": simulated(margins[:2], sizes, rhos=[0.7], sample_sizes=[50]),
        "sizes-stronger": simulated(margins[:2], sizes, rhos=[0.85], sample_sizes=[50]),
    }
