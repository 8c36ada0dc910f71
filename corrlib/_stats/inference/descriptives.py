"""Each variable of a matrix by itself, over the same rows and with the same weights."""

from typing import Any

import numpy as np

from corrlib._stats.data.columns import Column
from corrlib._stats.data.frames import Groups
from corrlib._stats.inference.request import Request


def describe(columns: dict[Any, Column], groups: Groups, request: Request) -> list[dict[str, Any]]:
    design, rows = request.design, len(next(iter(columns.values())).values)
    counts = np.ones(rows) if request.weights is None else request.weights.values
    weights = counts * (design.sampling_weights.values if design.sampling_weights else 1.0)
    unusable = [~(weights > 0), *(c.missing for c in (*design.sampling, *design.covariates))]
    usable = ~np.logical_or.reduce(unusable)
    found = []
    for group, members in groups.items():
        for name, column in columns.items():
            used = usable & ~column.missing & (True if members is None else members)
            n = int(counts[used].sum())
            summary = _summary(column.only(used), weights[used], n) if n > 1 else {}
            found.append({"group": group, "name": name, "n": n, **summary})
    return found


def _summary(column: Column, weights: np.ndarray, n: int) -> dict[str, Any]:
    """Ordered answers count as 1, 2, 3 and so on for the mean, and keep their words otherwise."""
    order = np.argsort(column.values)
    values, shares = column.values[order], weights[order].cumsum() / weights.sum()
    # Where a quantile falls exactly between two cases, it is their mean, or the lower answer.
    lower, upper = (
        values[shares.searchsorted(np.array([0.25, 0.5, 0.75]) + side)] for side in (-1e-12, 1e-12)
    )
    numbers = column.values.astype(float) + bool(column.categories)
    with np.errstate(invalid="ignore", over="ignore"):
        mean = np.average(numbers, weights=weights)
        sd = np.sqrt(np.average((numbers - mean) ** 2, weights=weights) * n / (n - 1))
        quartiles = (lower / 2 + upper / 2).tolist()
    words = [column.categories[code] for code in lower] if column.categories else None
    return {"mean": float(mean), "sd": float(sd), "quartiles": words or quartiles}
