"""A matrix's pairs in pieces. Each is a fraction of a second's work, so that memory stays bounded,
progress shows and Ctrl-C is heard. How they are cut never changes a result."""

from collections.abc import Iterator

import numpy as np

from corrlib._stats.inference.intervals import INTERVALS
from corrlib._stats.inference.pseudo_cases import MAX_SUPPORT
from corrlib._stats.inference.pvalues import FORMULA_NULLS, MAX_PAIRS_FOR_EXACT_TEST
from corrlib._stats.matrices.columns import Names, RankedColumns
from corrlib._stats.options import Options

CELLS_PER_PIECE = 2**15  # With more, a batch's arrays leave the processor's cache.

# A pair's other work, counted as so many cells
COST_OF_A_ROW = 25  # of the result
COST_OF_AN_EXACT_TEST = 500
ROWS_PER_CELL = 2000  # of the data

SHARE_OF_RATINGS = 0.99  # among the columns of a matrix that is mostly Python
MAX_ROWS_FOR_ONE_THREAD = 20_000

NULLS_WITH_NO_RESAMPLES = ("auto", "combined", "score", *FORMULA_NULLS)


def pieces_of_work(
    pairs: list[Names], groups: list[RankedColumns], options: Options
) -> Iterator[list[Names]]:
    """The pairs in order. With no ranked columns there are no batches, and each pair is a piece."""
    if not groups:
        yield from ([names] for names in pairs)
        return
    n_rows = max(len(group.counts) for group in groups)
    n_levels = {
        name: max(len(group.columns[name].distinct) for group in groups)
        for name in groups[0].columns
    }
    most_cells, least_cost = n_rows + MAX_SUPPORT**2, _least_cost(n_rows, options)
    piece, cost = [], 0
    for x, y in pairs:
        piece.append((x, y))
        cost += max(min(n_levels[x] * n_levels[y], most_cells), least_cost)
        if cost >= CELLS_PER_PIECE:
            yield piece
            piece, cost = [], 0
    if piece:
        yield piece


def is_mostly_python(groups: list[RankedColumns], options: Options) -> bool:
    """Ratings need so little arithmetic that threads would only wait for each other."""
    return bool(groups) and all(
        len(group.ratings) > SHARE_OF_RATINGS * len(group.columns)
        and len(group.counts) <= MAX_ROWS_FOR_ONE_THREAD
        and _least_cost(len(group.counts), options) == COST_OF_A_ROW
        for group in groups
    )


def keep_freed_memory() -> None:
    """Linux's C library would give each step's arrays back to the system, and fetch them again for
    the next. That costs a tenth of the time, and it stops once a larger block has been freed."""
    np.empty(64 * CELLS_PER_PIECE)


def _least_cost(n_rows: int, options: Options) -> int:
    bootstraps = [name for name, recipe in INTERVALS.items() if recipe.uses_bootstrap]
    if options.interval in bootstraps or options.null not in NULLS_WITH_NO_RESAMPLES:
        return max(options.n_resamples, COST_OF_AN_EXACT_TEST)
    if n_rows <= MAX_PAIRS_FOR_EXACT_TEST:
        return COST_OF_AN_EXACT_TEST
    return max(COST_OF_A_ROW, n_rows // ROWS_PER_CELL)
