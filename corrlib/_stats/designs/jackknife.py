"""The jackknife of a design: leave out each unit in turn, and see how far the estimate moves."""

import numpy as np

from corrlib._stats.designs.cases import Cases
from corrlib._stats.designs.estimators import Estimator
from corrlib._stats.resampling.parallel import each

ALWAYS_REFITTED = 200  # units; a design with no more than this is never approximated
FEWEST_REFITTED = 50
WORK = 2_000_000  # rows times replicates
PIECE = 500_000  # numbers held at once


def left_out(cases: Cases, estimator: Estimator, estimate: float) -> np.ndarray:
    """The estimate without each unit.

    In a large design, most units move it so little that the derivative gives the change. Those
    that weigh most or move it most are refitted even so.
    """
    count, rows = len(cases.copies), len(cases.weight)
    refits = max(WORK // rows, FEWEST_REFITTED)
    values, refitted = np.empty(count), np.arange(count)
    if count > max(refits, ALWAYS_REFITTED):
        pulls = cases.weight * estimator.slopes(cases.weight[:, None])
        by_unit, size = np.bincount(cases.unit, pulls, count), cases.size[cases.stratum]
        by_stratum = np.bincount(cases.stratum, by_unit)[cases.stratum]
        changes = (by_stratum - size * by_unit / cases.copies) / (size - 1)
        values = np.clip(estimate + changes, -1, 1)
        share = np.bincount(cases.unit, cases.weight, count) / cases.copies / cases.weight.sum()
        importance = share + changes**2 / max(changes**2 @ cases.copies, 1e-300)
        refitted = np.argsort(-importance, kind="stable")[:refits]
    step = max(1, PIECE // (rows * estimator.width))
    pieces = [refitted[start : start + step] for start in range(0, len(refitted), step)]
    found = each(lambda units: estimator(cases.replicates(units)), pieces, "Leaving out units")
    values[refitted] = np.concatenate(found)
    return values
