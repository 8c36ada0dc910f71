"""The link between two estimates from the rows of one table: the correlation of their errors."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from corrlib._stats.coefficients.statistic import TOLERANCE
from corrlib._stats.data.pairs import Pair
from corrlib._stats.designs.jackknife import root_sum_of_squares
from corrlib._stats.findings import Estimate
from corrlib._stats.fits import Fit
from corrlib._stats.options import Options
from corrlib._stats.resampling.bootstrap import in_pieces, lanes_for
from corrlib._stats.resampling.multinomial import Multinomial


def link_between_groups(first: Fit, second: Fit, options: Options) -> float:
    """The groups have no case in common, but under a design they may share clusters and strata."""
    link = _link_over_units(first, second) if options.design.given else None
    return 0.0 if link is None else link


def link_in_same_cases(first: Fit, second: Fit, pairs: Sequence[Pair], options: Options) -> float:
    link = _link_over_units(first, second)
    if link is None:
        return _link_over_resamples([*first.estimates, *second.estimates], pairs, options)
    return link


def _link_over_units(first: Fit, second: Fit) -> float | None:
    """Over the sampling units that both leave out in turn. None if there is no design."""
    one, two = first.deviations(), second.deviations()
    if one is None or two is None:
        return None
    product_of_errors = root_sum_of_squares(one) * root_sum_of_squares(two)
    return float(one @ two / product_of_errors) if product_of_errors > TOLERANCE**2 else 0.0


def _link_over_resamples(
    estimates: Sequence[Estimate], pairs: Sequence[Pair], options: Options
) -> float:
    """Cases that share a cell in both samples form a joint cell, and those are resampled."""
    cell_of_row = []
    for estimate, pair in zip(estimates, pairs, strict=True):
        sample, cell, counts = pair.tabulated()
        is_reflected = estimate.statistic.top == "high"
        cell_of_row.append(sample.n_cells - 1 - cell if is_reflected else cell)
    joint_cells, joint_of_row = np.unique(np.column_stack(cell_of_row), axis=0, return_inverse=True)
    joint_counts = np.bincount(joint_of_row.ravel(), counts).astype(np.int32)
    multinomial, lanes = Multinomial(joint_counts, sample.n), lanes_for(len(joint_cells))
    stream = options.stream.child("link")

    # Each coefficient needs the joint cells in the order of its own.
    views = []
    for estimate, cell in zip(estimates, joint_cells.T, strict=True):
        order = np.argsort(cell, kind="stable")
        x, y = estimate.sample.x[cell[order]], estimate.sample.y[cell[order]]
        views.append((estimate.statistic, estimate.table._replace(x=x[None], y=y[None]), order))

    def both_coefficients(first: int, count: int) -> np.ndarray:
        drawn = multinomial.draw(stream, first, ceil(count / lanes), lanes)
        values = [
            statistic(table.with_counts(drawn.take(order, axis=1))).ravel()
            for statistic, table, order in views
        ]
        return np.column_stack(values)

    replicates = in_pieces(both_coefficients, 0, options.n_resamples, len(joint_cells), lanes)
    replicates = replicates[~np.isnan(replicates).any(axis=1)]
    both_vary = replicates.std(axis=0).min() > TOLERANCE
    return float(np.corrcoef(replicates.T)[0, 1]) if both_vary else 0.0
