"""The correlation between two estimates that come from the same cases, or the same design."""

from typing import Any

import numpy as np

from corrlib._stats.coefficients.statistic import TOLERANCE, Statistic
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.data.columns import Column
from corrlib._stats.data.sample import complete_rows, count_pairs
from corrlib._stats.resampling.bootstrap import in_pieces, lanes_for
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.streams import Stream


def by_jackknife(first: Any, second: Any) -> float:
    """For two `Replicated` estimates: over the units that each leaves out in turn."""
    if not first.se * second.se > TOLERANCE**2:
        return 0.0
    return float(first.deviations @ second.deviations / (first.se * second.se))


def by_resampling(
    evidence: list[Any], variables: list[tuple[Column, Column, Any]], stream: Stream
) -> float:
    """For the `Evidence` of two plain samples: over resamples of the cases that they share."""
    cells = []
    for e, (*pair, weights) in zip(evidence, variables, strict=True):
        (first, second), counts, _ = complete_rows(pair, weights)
        sample, cell = count_pairs(first, second, counts, 0)
        cells.append(len(sample.counts) - 1 - cell if e.statistic.top == "high" else cell)
    kinds, kind = np.unique(np.column_stack(cells), axis=0, return_inverse=True)
    totals = np.bincount(kind.ravel(), counts).astype(np.int32)
    multinomial, lanes = Multinomial(totals, evidence[0].n), lanes_for(len(kinds))
    views: list[tuple[Statistic, Stack, np.ndarray]] = []
    for e, cell in zip(evidence, kinds.T, strict=True):
        order = np.argsort(cell, kind="stable")
        x, y = e.sample.x[cell[order]][None], e.sample.y[cell[order]][None]
        views.append((e.statistic, e.stack._replace(x=x, y=y), order))

    def both(first: int, count: int) -> np.ndarray:
        drawn = multinomial.draw(stream, first, -(-count // lanes), lanes)
        return np.column_stack(
            [
                f(stack._replace(counts=drawn.take(order, axis=1))).ravel()
                for f, stack, order in views
            ]
        )

    pairs = in_pieces(both, 0, evidence[0].n_resamples, len(kinds), lanes)
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    return float(np.corrcoef(pairs.T)[0, 1]) if pairs.std(axis=0).min() > TOLERANCE else 0.0
