"""The rows of a matrix: a result for each pair of columns in each group, on all cores."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, combinations, groupby, product
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.compare import difference
from corrlib._stats.correlate import correlations
from corrlib._stats.data.frames import Groups
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import Undefined
from corrlib._stats.data.variables import Variable, missing_in_any
from corrlib._stats.fits import Fit, answer_each, can_batch, fit_pair
from corrlib._stats.inference.fit import IndependentFit
from corrlib._stats.links import link_between_groups
from corrlib._stats.options import GUARD_RESAMPLES, Options
from corrlib._stats.resampling.bootstrap import CELLS_PER_PIECE
from corrlib._stats.resampling.parallel import parallel_map
from corrlib._stats.results import as_row

Names = tuple[Hashable, Hashable]
Row = dict[str, Any]

# A sampled p-value this small is drawn again, from enough resamples that its floor is still .01
# after the adjustment.
SMALL_PVALUE = 0.002
RESAMPLES_PER_TEST = 200
MAX_TEST_RESAMPLES = 1_000_000

MAX_LEVELS_OF_SHORT_SCALE = 16  # only pairs of such variables often have the same cells
MAX_PAIRS_PER_PIECE = 64
MIN_PIECES = 16  # so that the cores finish together


@dataclass(frozen=True)
class MatrixData:
    variables: dict[Hashable, Variable]
    pairs: list[Names]
    groups: Groups
    frequencies: Variable | None

    @property
    def n_rows(self) -> int:
        return next(iter(self.variables.values())).n_rows

    def counts(self) -> np.ndarray:
        """The number of cases in each row."""
        return np.ones(self.n_rows) if self.frequencies is None else self.frequencies.values

    def pair(self, names: Names, group: str | None) -> Pair:
        x, y = (self.variables[name] for name in names)
        return Pair(x, y, self.frequencies, self.groups[group])


def correlation_rows(data: MatrixData, options: Options) -> list[Row]:
    n_tests = len(data.pairs) * len(data.groups)
    finer_resamples = min(RESAMPLES_PER_TEST * n_tests, MAX_TEST_RESAMPLES)
    answer = partial(_rows_of_fit, options=options, finer_resamples=finer_resamples)

    def rows_of(piece: list[Names]) -> list[Row]:
        places = list(product(piece, data.groups))
        pairs = [data.pair(names, group) for names, group in places]
        rows, answers = [], answer_each(pairs, options, answer)
        for (names, group), pair, found in zip(places, pairs, answers, strict=True):
            if isinstance(found, Undefined):
                found = {**_sizes(pair, options), "cautions": str(found)}
            elif options.definition.role_of_y or options.definition.is_users:
                found["reverse_estimate"] = _reverse_estimate(pair, options)
            rows.append({**_heading(names, options), "group": group, **found})
        return rows

    return list(chain(*parallel_map(rows_of, list(_pieces(data, options)), "Correlating pairs")))


def difference_rows(data: MatrixData, options: Options) -> list[Row]:
    """For each pair, each group's correlation minus each later group's."""

    def rows_of(names: Names) -> list[Row]:
        @cache
        def fit_in(group: str) -> Fit:
            own_options = replace(options, stream=options.stream.child(group))
            return fit_pair(data.pair(names, group), own_options)

        rows = []
        for group, other in combinations(data.groups, 2):
            try:
                first, second = fit_in(group), fit_in(other)
                link = link_between_groups(first, second, options)
                found = as_row(difference(first, second, link, options, paired=False))
            except Undefined as reason:
                found = {"cautions": str(reason)}
            rows.append({**_heading(names, options), "group": group, "other": other, **found})
        return rows

    return list(chain(*parallel_map(rows_of, data.pairs, "Correlating pairs")))


def _heading(names: Names, options: Options) -> Row:
    x, y = names
    return {"x": x, "y": y, "method": options.method_name}


def _rows_of_fit(fit: Fit, options: Options, finer_resamples: int) -> list[Row]:
    rows = []
    for estimate, (result, notes) in zip(fit.estimates, correlations(fit), strict=True):
        row = as_row(result) | {"notes": notes}
        if result.pvalue < SMALL_PVALUE and 0 < result.test_resamples < finer_resamples - 1:
            finer = replace(options, n_resamples=GUARD_RESAMPLES, test_resamples=finer_resamples)
            (test,) = IndependentFit([estimate.sample], estimate.statistic, finer).tests()
            row.update(pvalue=test.pvalue, test_resamples=0 if test.exact else finer_resamples)
        rows.append(row)
    return rows


def _reverse_estimate(pair: Pair, options: Options) -> float:
    """The coefficient with x and y changing places."""
    try:
        (estimate,) = fit_pair(pair._replace(x=pair.y, y=pair.x), options).estimates
    except InputError:  # A user's function need not work the other way round.
        return np.nan
    return estimate.value


def _sizes(pair: Pair, options: Options) -> Row:
    """How many cases a pair has and lacks, for one that has no result to say so."""
    counts = pair.counts() if pair.group is None else pair.counts() * pair.group
    incomplete = missing_in_any([pair.x, pair.y, *options.design.variables], pair.x.n_rows)
    return {"n": int(counts[~incomplete].sum()), "n_dropped": int(counts[incomplete].sum())}


def _pieces(data: MatrixData, options: Options) -> Iterator[list[Names]]:
    """The pairs in order, as pieces of work. Pairs that may make a batch come many to a piece."""
    numbers_per_pair = max(data.n_rows, options.n_resamples) * len(data.groups)
    most = min(
        CELLS_PER_PIECE // numbers_per_pair, len(data.pairs) // MIN_PIECES, MAX_PAIRS_PER_PIECE
    )
    short_scales = set()
    if most > 1 and can_batch(options):
        short_scales = {name for name, v in data.variables.items() if _is_short_scale(v)}
    for both_short, run in groupby(data.pairs, key=short_scales.issuperset):
        pairs, size = list(run), most if both_short else 1
        for start in range(0, len(pairs), size):
            yield pairs[start : start + size]


def _is_short_scale(variable: Variable) -> bool:
    return len(np.unique(variable.values[~variable.missing])) <= MAX_LEVELS_OF_SHORT_SCALE
