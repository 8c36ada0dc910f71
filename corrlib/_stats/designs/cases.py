"""The cases of one correlation, and the primary sampling units that they belong to.

A primary sampling unit is what was drawn: a cluster, or else a case. Rows that lack a value, or lie
outside a group, leave the cases but stay among the units. That treats the cases as a subpopulation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import Sample, Undefined, tabulate
from corrlib._stats.data.variables import check_paired, missing_in_any
from corrlib._stats.designs.design import Design
from corrlib._stats.resampling.parallel import computed_once


class SamplingUnits(NamedTuple):
    """The primary sampling units of the whole design."""

    of_row: np.ndarray  # [row] for each row that has a place in the design
    stratum: np.ndarray  # [unit]
    copies: np.ndarray  # [unit] with no clusters, a row is as many units as its frequency
    per_stratum: np.ndarray  # [stratum] how many it has
    labels_reused: float  # the share of the clusters' labels that occur in several strata


class Replicates(NamedTuple):
    """The distinct ways to leave out one unit. Units that are alike share a replicate.

    The last ones each stand for all the units of a stratum that have none of the cases.
    """

    of_row: np.ndarray  # [merged row]
    of_unit: np.ndarray  # [unit]
    stratum: np.ndarray  # [replicate]
    n_units: np.ndarray  # [replicate] how many share it
    stratum_size: np.ndarray  # [replicate] the number of units in its stratum
    n_cases: np.ndarray  # [replicate] for those that have cases


@dataclass(frozen=True)
class Cases:
    """Rows that no replicate could tell apart are merged, and their weights added up."""

    design: Design
    sample: Sample
    cell: np.ndarray  # [merged row]
    weight: np.ndarray  # [merged row] the heaviest single case weighs 1
    covariates: list[np.ndarray]  # each [merged row]
    effective_n: float  # Kish's effective sample size
    n_unplaced: int  # complete cases that lack a cluster, a stratum or a sampling weight
    units: SamplingUnits
    replicates: Replicates

    @computed_once
    def informative(self) -> np.ndarray:
        """The replicates that leave out something that bears on the correlation.

        A cluster of one case says nothing of what goes on within clusters.
        """
        min_size = 2 if self.design.within else 1
        return np.flatnonzero(self.replicates.n_cases >= min_size)

    @computed_once
    def n_units(self) -> int:
        return int(self.replicates.n_units[self.informative].sum())

    @computed_once
    def n_strata(self) -> int:
        return len(np.unique(self.replicates.stratum[self.informative]))

    @property
    def df(self) -> int:
        return self.n_units - self.n_strata

    def description(self) -> str:
        """The units that the jackknife leaves out, in words."""
        text = f"{self.n_units:,} {self.design.units}"
        n_singletons = len(self.replicates.n_cases) - len(self.informative)
        if n_singletons:
            text += f" ({n_singletons:,} more have a single case)"
        if self.design.strata:
            text += f" in {self.n_strata:,} {'strata' if self.n_strata > 1 else 'stratum'}"
        if self.design.sampling_weights:
            text += ", with sampling weights"
        return text

    def replicate_weights(self, chosen: np.ndarray, summed_by: np.ndarray) -> np.ndarray:
        """The weights with one unit left out, and the rest of its stratum scaled up to make good
        the loss. They come as [group, replicate], given the group of each merged row."""
        replicates = self.replicates

        def weights_in(parts: np.ndarray, part_of_row: np.ndarray) -> np.ndarray:
            distinct, column = np.unique(parts, return_inverse=True)
            rows = np.isin(part_of_row, distinct)
            sums = np.zeros((summed_by.max() + 1, len(distinct)))
            places = summed_by[rows], distinct.searchsorted(part_of_row[rows])
            np.add.at(sums, places, self.weight[rows])
            return sums.take(column, axis=1)

        in_stratum = weights_in(replicates.stratum[chosen], replicates.stratum[replicates.of_row])
        in_unit = weights_in(chosen, replicates.of_row) / replicates.n_units[chosen]
        in_other_strata = np.bincount(summed_by, self.weight)[:, None] - in_stratum
        size = replicates.stratum_size[chosen]
        return in_other_strata + (in_stratum - in_unit) * (size / (size - 1))


def as_cases(pair: Pair, design: Design) -> Cases:
    x, y, n_rows = pair.x, pair.y, pair.x.n_rows
    check_paired(x, y, *design.covariates, *design.sampling, pair.frequencies)
    counts, weights = pair.counts(), design.weights(n_rows)
    in_group = np.ones(n_rows, bool) if pair.group is None else pair.group
    placed = (counts > 0) & ~missing_in_any(design.sampling, n_rows)
    complete = ~missing_in_any([x, y, *design.covariates], n_rows)
    used = in_group & placed & complete & (weights > 0)
    n_unplaced = int(counts[in_group & complete & ~placed].sum())
    n_dropped = int(counts[in_group & ~(placed & complete)].sum())
    sample, cell = tabulate(x.only(used), y.only(used), counts[used], n_dropped)
    units = _sampling_units(design, counts, placed)

    # From here on, arrays hold only the rows that are used.
    unit, counts = units.of_row[used[placed]], counts[used]
    weights = weights[used] / weights[used].max()
    covariates = [covariate.values[used] for covariate in design.covariates]
    alike = [unit] if design.cluster else [units.stratum[unit], weights]
    merged_row, first_row = group_ids([cell, *alike, *covariates])
    merged_weights = np.bincount(merged_row, counts * weights)
    return Cases(
        design=design,
        sample=sample,
        cell=cell[first_row],
        weight=merged_weights,
        covariates=[values[first_row] for values in covariates],
        effective_n=float(merged_weights.sum() ** 2 / np.sum(counts * weights**2)),
        n_unplaced=n_unplaced,
        units=units,
        replicates=_replicates(design, units, unit, counts, merged_row, first_row),
    )


def group_ids(keys: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct combinations of the keys, in order. Also give the first row of each."""
    order = np.lexsort(keys[::-1])
    starts_group = np.ones(len(order), bool)
    starts_group[1:] = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    ids = np.empty(len(order), np.intp)
    ids[order] = np.cumsum(starts_group) - 1
    return ids, order[starts_group]


def _sampling_units(design: Design, counts: np.ndarray, placed: np.ndarray) -> SamplingUnits:
    """A cluster's label counts within its stratum."""
    rows = np.flatnonzero(placed)
    label = design.cluster.values[rows] if design.cluster else rows
    stratum = np.zeros(len(rows), np.intp)
    if design.strata:
        stratum = design.strata.values[rows].astype(np.intp)
    unit_of_row, first_row = group_ids([stratum, label])
    copies = np.ones(len(first_row)) if design.cluster else counts[rows][first_row]
    per_stratum = np.bincount(stratum[first_row], copies)
    _check_strata(per_stratum, design)
    _, strata_per_label = np.unique(label[first_row], return_counts=True)
    labels_reused = float(np.mean(strata_per_label > 1))
    return SamplingUnits(unit_of_row, stratum[first_row], copies, per_stratum, labels_reused)


def _replicates(
    design: Design,
    units: SamplingUnits,
    unit: np.ndarray,
    counts: np.ndarray,
    merged_row: np.ndarray,
    first_row: np.ndarray,
) -> Replicates:
    """`unit`, `counts` and `merged_row` are those of each row that is used."""
    replicate, example_row = group_ids([unit if design.cluster else merged_row])
    stratum, n_cases = units.stratum[unit[example_row]], np.bincount(replicate, counts)
    n_units = np.ones(len(stratum)) if design.cluster else n_cases

    n_idle = units.per_stratum - np.bincount(stratum, n_units, len(units.per_stratum))
    idle_replicate = len(stratum) + np.cumsum(n_idle > 0) - 1
    of_unit = idle_replicate[units.stratum]
    of_unit[unit] = replicate
    stratum = np.concatenate([stratum, np.flatnonzero(n_idle)])
    return Replicates(
        of_row=replicate[first_row],
        of_unit=of_unit,
        stratum=stratum,
        n_units=np.concatenate([n_units, n_idle[n_idle > 0]]),
        stratum_size=units.per_stratum[stratum],
        n_cases=n_cases,
    )


def _check_strata(per_stratum: np.ndarray, design: Design) -> None:
    lonely = np.flatnonzero(per_stratum == 1)
    if not len(lonely):
        return
    if design.strata is None:
        raise Undefined("All the cases are in one cluster, so there is no variance to estimate.")
    message = (
        f"Stratum {design.strata.categories[lonely[0]]!r} has only one "
        f"{'cluster' if design.cluster else 'case'}, so its variance cannot be estimated. "
        "Merge it with a similar stratum."
    )
    if len(lonely) > 1:
        message += f" There are {len(lonely):,} such strata."
    raise InputError(message)
