"""Each variable of a matrix by itself, over the same rows and with the same weights."""

from collections.abc import Hashable

import numpy as np

from corrlib._stats.data.variables import Variable, missing_in_any
from corrlib._stats.designs.design import Design
from corrlib._stats.matrices.record import VariableSummary
from corrlib._stats.matrices.rows import MatrixData

QUARTILES = np.array([0.25, 0.5, 0.75])
ROUNDING_IN_SHARES = 1e-12


def describe(data: MatrixData, design: Design) -> tuple[VariableSummary, ...]:
    counts = data.counts()
    weights = counts * design.weights(data.n_rows)
    usable = (weights > 0) & ~missing_in_any(design.variables, data.n_rows)
    summaries = []
    for group, members in data.groups.items():
        in_group = usable if members is None else usable & members
        for name, variable in data.variables.items():
            used = in_group & ~variable.missing
            n = int(counts[used].sum())
            summaries.append(_summary(group, name, variable.only(used), weights[used], n))
    return tuple(summaries)


def _summary(
    group: str | None, name: Hashable, variable: Variable, weights: np.ndarray, n: int
) -> VariableSummary:
    """Ordered answers count as 1, 2, 3 and so on for the mean."""
    if n < 2:
        return VariableSummary(group, name, n)
    numbers = variable.values.astype(float)
    if variable.categories:
        numbers += 1
    with np.errstate(invalid="ignore", over="ignore"):  # An infinite value gives NaN.
        mean = np.average(numbers, weights=weights)
        sd = np.sqrt(np.average((numbers - mean) ** 2, weights=weights) * n / (n - 1))
        quartiles = _quartiles(variable, weights)
    return VariableSummary(group, name, n, float(mean), float(sd), quartiles)


def _quartiles(variable: Variable, weights: np.ndarray) -> list[float] | list[str]:
    """One that falls exactly between two cases is their mean, or the lower of two answers."""
    order = np.argsort(variable.values)
    values, shares = variable.values[order], weights[order].cumsum() / weights.sum()
    lower = values[shares.searchsorted(QUARTILES - ROUNDING_IN_SHARES)]
    upper = values[shares.searchsorted(QUARTILES + ROUNDING_IN_SHARES)]
    if variable.categories:
        return [variable.categories[code] for code in lower]
    return (lower / 2 + upper / 2).tolist()
