"""A matrix's columns, each ranked once, and the samples that their pairs make."""

from collections.abc import Hashable, Sequence

import numpy as np

from corrlib._stats.coefficients.side_by_side import MAX_LEVELS_IN_GRID
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import MIN_PAIRS, RankedVariable, Sample, Undefined, as_sample
from corrlib._stats.data.variables import Variable

Names = tuple[Hashable, Hashable]

ROWS_PER_COUNT = 2**17  # rows times pairs; so many stay in the processor's cache


class RankedColumns:
    """The rows of one group that stand for any cases."""

    def __init__(
        self,
        variables: dict[Hashable, Variable],
        frequencies: Variable | None,
        group: np.ndarray | None,
    ) -> None:
        first = next(iter(variables.values()))
        counts = Pair(first, first, frequencies, group).only_group().counts()
        rows = np.arange(first.n_rows) if group is None else np.flatnonzero(group)
        rows, self.counts = rows[counts > 0], counts[counts > 0]
        self.frequencies = frequencies and frequencies.only(rows)
        self.columns = {name: RankedVariable.of(v.only(rows)) for name, v in variables.items()}
        self.ratings = {
            name
            for name, column in self.columns.items()
            if len(column.distinct) <= MAX_LEVELS_IN_GRID and column.varies
        }

    def samples(self, pairs: Sequence[Names]) -> list[Sample | Undefined]:
        """The sample of each pair, or why it has none."""
        of_ratings = [names for names in pairs if self.ratings.issuperset(names)]
        counted: dict[Names, Sample] = {}
        per_count = max(1, ROWS_PER_COUNT // max(len(self.counts), 1))
        for start in range(0, len(of_ratings), per_count):
            counted |= self._samples_of_ratings(of_ratings[start : start + per_count])
        return [counted.get(names) or self._sample(names) for names in pairs]

    def _sample(self, names: Names) -> Sample | Undefined:
        x, y = (self.columns[name] for name in names)
        try:
            return Pair(x, y, self.frequencies).sample()
        except Undefined as reason:
            return reason

    def _samples_of_ratings(self, pairs: list[Names]) -> dict[Names, Sample]:
        """It leaves out a pair that has too few cases, or loses a level to its missing values."""
        xs, ys = ([self.columns[names[side]] for names in pairs] for side in (0, 1))
        tables = self._cross_tabulate(xs, ys)
        sizes = tables.sum(axis=(1, 2))
        is_whole = sizes >= MIN_PAIRS
        for columns, totals in ((xs, tables.sum(axis=2)), (ys, tables.sum(axis=1))):
            is_whole &= np.count_nonzero(totals, axis=1) == [len(v.distinct) for v in columns]

        # The cells of all the tables, one table after another
        table, cell_x, cell_y = np.nonzero(tables)
        counts = tables[table, cell_x, cell_y]
        cell_x, cell_y = cell_x.astype(np.uint32), cell_y.astype(np.uint32)
        starts = table.searchsorted(np.arange(len(pairs) + 1)).tolist()
        n, n_dropped = sizes.tolist(), (self.counts.sum() - sizes).tolist()
        samples = {}
        for k in np.flatnonzero(is_whole).tolist():
            own, x, y = slice(starts[k], starts[k + 1]), xs[k], ys[k]
            cells = cell_x[own], cell_y[own], counts[own]
            sample = as_sample(x, y, cells, (x.distinct, y.distinct), n_dropped[k])
            sample.n = n[k]  # which spares it a sum
            samples[pairs[k]] = sample
        return samples

    def _cross_tabulate(self, xs: list[RankedVariable], ys: list[RankedVariable]) -> np.ndarray:
        """As [pair, row, column]. A missing value has level -1, and is counted and then cut off."""
        side = 1 + max(len(column.distinct) for column in (*xs, *ys))
        x_levels, y_levels = (np.array([v.level for v in columns]) for columns in (xs, ys))
        first_cells = np.arange(len(xs))[:, None] * side * side + side + 1
        cells = first_cells + (x_levels * np.int16(side) + y_levels)
        weights = np.tile(self.counts, len(xs)) if self.frequencies else None
        tables = np.bincount(cells.ravel(), weights, len(xs) * side * side)
        return tables.reshape(-1, side, side)[:, 1:, 1:].astype(np.int32)
