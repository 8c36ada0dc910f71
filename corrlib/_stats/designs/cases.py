"""The cases of one correlation, and the units of the whole design that they belong to.

A *unit* is what was sampled: a cluster, or else a case. Rows that lack a value, or lie outside a
group, leave the cases but stay among the units. That treats the cases as a subpopulation.
"""

from collections.abc import Sequence

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.columns import Column, check_paired
from corrlib._stats.data.sample import Undefined, count_pairs, frequencies
from corrlib._stats.designs.design import Design


class Cases:
    """Rows that no replicate could tell apart are merged, and their weights added up.

    By row: `cell`, `weight`, `unit` and the `covariates`. By unit: `stratum`, and `copies`, the
    number of real units that it stands for. By stratum: `size`, in real units.
    """

    def __init__(
        self, x: Column, y: Column, design: Design, counts: Column | None, rows: np.ndarray | None
    ) -> None:
        variables = [x, y, *design.covariates]
        check_paired([*variables, *design.sampling, *filter(None, [counts])])
        nothing = np.zeros(len(x.values), np.intp)
        count = nothing + 1 if counts is None else frequencies(counts)
        placed = ~np.logical_or.reduce([count == 0, *(c.missing for c in design.sampling)])
        complete = ~np.logical_or.reduce([column.missing for column in variables])
        weight = (
            design.sampling_weights.values.astype(float)
            if design.sampling_weights
            else nothing + 1.0
        )
        asked = nothing == 0 if rows is None else rows
        used = asked & placed & complete & (weight > 0)
        self.n_unplaced = int(count[asked & complete & ~placed].sum())
        dropped = int(count[asked & ~(placed & complete)].sum())
        self.sample, cell = count_pairs(x.only(used), y.only(used), count[used], dropped)

        # The real units of the whole design. A cluster's label counts within its stratum.
        stratum = design.strata.values.astype(np.intp) if design.strata else nothing
        label = design.cluster.values if design.cluster else np.arange(len(nothing))
        real, first = kinds([stratum[placed], label[placed]])
        self.real_stratum = stratum[placed][first]
        self.real_copies = np.ones(len(first)) if design.cluster else count[placed][first]
        self.size = np.bincount(self.real_stratum, self.real_copies)
        _check_strata(self.size, design)
        self.labels_in_several_strata = float(
            np.mean(np.bincount(label[placed][first])[np.unique(label[placed])] > 1)
        )

        real, count, weight = real[used[placed]], count[used], weight[used] / weight[used].max()
        covariates = [column.values[used] for column in design.covariates]
        alike = [real] if design.cluster else [stratum[used], weight]
        merged, first = kinds([cell, *alike, *covariates])
        self.cell, self.covariates = cell[first], [values[first] for values in covariates]
        self.weight = np.bincount(merged, count * weight)
        self.effective_n = float(self.weight.sum() ** 2 / np.sum(count * weight**2))  # Kish's
        self.heaviest_case = float(1 / self.weight.sum())

        unit, first_of_unit = kinds([real if design.cluster else merged])
        self.unit, self.cases_in_unit = unit[first], np.bincount(unit, count)
        self.stratum = stratum[used][first_of_unit]
        self.copies: np.ndarray = (
            np.ones(len(self.stratum)) if design.cluster else self.cases_in_unit
        )
        # A cluster of one case says nothing of what goes on within clusters.
        telling = self.cases_in_unit > design.within
        self.n_units, self.n_strata = (
            int(self.copies[telling].sum()),
            len(set(self.stratum[telling])),
        )
        self.n_single = int((~telling).sum())

        # In each stratum, one more unit stands for all those that have none of the cases.
        idle = self.size - np.bincount(self.stratum, self.copies, len(self.size))
        self.unit_of_real = (len(self.stratum) + np.cumsum(idle > 0) - 1)[self.real_stratum]
        self.unit_of_real[real] = unit
        self.stratum = np.concatenate([self.stratum, np.flatnonzero(idle)])
        self.copies = np.concatenate([self.copies, idle[idle > 0]])

    @property
    def df(self) -> int:
        return self.n_units - self.n_strata

    def replicates(self, units: np.ndarray) -> np.ndarray:
        """The weights, as [row, replicate], with one copy of each of these units left out and the
        rest of its stratum scaled up to make good the loss."""
        stratum, size = self.stratum[units], self.size[self.stratum[units]]
        scale = np.where(self.stratum[self.unit, None] == stratum, size / (size - 1), 1)
        return (
            self.weight[:, None] * scale * (1 - (self.unit[:, None] == units) / self.copies[units])
        )


def kinds(keys: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct combinations of the keys, in order. Also give the first row of each."""
    order = np.lexsort(keys[::-1])
    new = np.ones(len(order), bool)
    new[1:] = np.logical_or.reduce([key[order][1:] != key[order][:-1] for key in keys])
    number = np.empty(len(order), np.intp)
    number[order] = np.cumsum(new) - 1
    return number, order[new]


def _check_strata(size: np.ndarray, design: Design) -> None:
    lonely = np.flatnonzero(size == 1)
    if len(lonely) and design.strata:
        raise InputError(
            f"Stratum {design.strata.categories[lonely[0]]!r} has only one "
            f"{'cluster' if design.cluster else 'case'}, so its variance cannot be estimated. "
            "Merge it with a similar stratum."
            + f" There are {len(lonely):,} such strata."
            * (len(lonely) > 1)
        )
    if len(lonely):
        raise Undefined("All the cases are in one cluster, so there is no variance to estimate.")
