"""Does another column put the rows into groups or clusters that change a result?

Every column whose values repeat is tried, whatever it is called. A few sums show, for all pairs at
once, what it would do. The pair that it would change most is then computed again in full.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._stats.cautions.recomputing import (
    both_intervals,
    both_values,
    is_much_wider,
    rows_in_use,
)
from corrlib._stats.data.frames import MAX_GROUPS
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import rescale
from corrlib._stats.data.variables import Variable
from corrlib._stats.designs.jackknife import summing_matrix
from corrlib._stats.findings import Estimate, Interval, Source
from corrlib._stats.fits import fit_pair
from corrlib._stats.inference.independence import mid_ranks
from corrlib._stats.options import Options

MIN_CLUSTERS = 5  # Fewer are only ever groups.
# A few large groups of unequal sizes are kinds, such as continents, and not a sample of clusters.
MANY_GROUPS, MAX_SIZE_OF_FEW = 10, 8
MIN_MEAN_SIZE = 1.5
GROUPS_DIFFER_LEVEL = 0.02  # shared among the variables; both of a pair must pass
MIN_EVENNESS = 0.5  # the effective number of groups, over their real number
MIN_SHARE_OF_ONE_SIZE = 0.8  # of the groups, for a balanced design

MIN_GROUP_CHANGE = 0.2
MIN_DESIGN_EFFECT = 1.5
MIN_SCALE_RATIO = 100  # between two groups' typical values, if they are different measures
MAX_RATIO_IN_MEASURE = 5  # between the two columns, such as two years of it
MIN_ICC_OF_MEASURES = 0.5


class Grouping(NamedTuple):
    labels: Variable  # with categories
    is_ordered: bool  # Numbers and ratings may be measurements that merely repeat.


class Suspicion(NamedTuple):
    """The pairs that a grouping may change, each as its place in the list of pairs, worst first."""

    labels: Variable
    n_groups: int
    may_be_clusters: bool
    within: np.ndarray
    clustered: np.ndarray
    separated: np.ndarray
    strength: float


class Screen:
    """The variables as standard scores, of their values or ranks. A missing value scores 0."""

    def __init__(self, variables: list[Variable], pairs: np.ndarray, ranked: bool) -> None:
        self.names = [variable.name for variable in variables]
        self.scores = np.column_stack([_standard_scores(v, ranked) for v in variables])
        self.products = self.scores.T @ self.scores
        self.x, self.y = pairs.T  # places among the variables

    def suspicion(self, grouping: Grouping) -> Suspicion | None:
        labels, x, y, n = grouping.labels, self.x, self.y, len(self.scores)
        group = np.unique(np.where(labels.missing, -1, labels.values), return_inverse=True)[1]
        sizes, n_groups = np.bincount(group), len(np.unique(labels.values[~labels.missing]))
        if n_groups < 2 or np.sum(~labels.missing) < MIN_MEAN_SIZE * n_groups or len(sizes) >= n:
            return None
        means = summing_matrix(group) @ self.scores / sizes[:, None]
        between = (means.T * sizes) @ means
        with np.errstate(divide="ignore", invalid="ignore"):
            icc = self._intraclass(between, sizes)
            pooled, within = (
                _correlations(p)[x, y] for p in (self.products, self.products - between)
            )
        is_balanced = np.bincount(sizes).max() >= MIN_SHARE_OF_ONE_SIZE * len(sizes)
        if grouping.is_ordered and n_groups >= MIN_CLUSTERS and not is_balanced:
            if n * n / (sizes @ sizes) < MIN_EVENNESS * n_groups:
                return None  # Its values pile up, as amounts do at zero and at round numbers.
            icc[_is_smooth(means, sizes, icc)] = 0
        icc[[name == labels.name for name in self.names]] = 0

        are_kinds = n_groups < MANY_GROUPS and n > MAX_SIZE_OF_FEW * n_groups and not is_balanced
        may_be_clusters = n_groups >= MIN_CLUSTERS and not are_kinds
        differs = (icc[x] > 0) & (icc[y] > 0)
        change = np.where(differs & _tells_another_story(pooled, within), abs(pooled - within), 0)
        if grouping.is_ordered:  # Holding a related item fixed often strengthens a correlation.
            change[(pooled * within > 0) & (abs(within) > abs(pooled))] = 0
        effect = 1 + (sizes @ sizes / n - 1) * icc[x] * icc[y]  # by Scott and Holt's formula
        separation = np.minimum(icc[x], icc[y])
        return Suspicion(
            labels,
            n_groups,
            may_be_clusters,
            within=_worst_first(change, MIN_GROUP_CHANGE),
            clustered=_worst_first(effect * may_be_clusters, MIN_DESIGN_EFFECT),
            separated=_worst_first(separation * (n_groups <= MAX_GROUPS), MIN_ICC_OF_MEASURES),
            strength=float(change.max() + np.max(icc[x] * icc[y])),
        )

    def _intraclass(self, between: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Each variable's, by analysis of variance. It is 0 unless the groups clearly differ."""
        n = len(self.scores)
        df_between, df_within = len(sizes) - 1, n - len(sizes)
        left = np.maximum(np.diag(self.products - between), np.finfo(float).eps)
        f = np.diag(between) / df_between / (left / df_within)
        typical_size = (n - sizes @ sizes / n) / df_between
        is_clear = fdtrc(df_between, df_within, f) < GROUPS_DIFFER_LEVEL / len(f)
        return np.where(is_clear, (f - 1) / (f - 1 + typical_size), 0)


def _standard_scores(variable: Variable, ranked: bool) -> np.ndarray:
    scores, values = np.zeros(variable.n_rows), variable.values[~variable.missing]
    distinct, level, totals = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) > 1:
        present = (mid_ranks(totals) if ranked else rescale(distinct))[level]
        scores[~variable.missing] = (present - present.mean()) / present.std()
    return scores


def _correlations(products: np.ndarray) -> np.ndarray:
    roots = np.sqrt(np.diag(products))
    return products / np.outer(roots, roots)


def _is_smooth(means: np.ndarray, sizes: np.ndarray, icc: np.ndarray) -> np.ndarray:
    """The next age has much the same mean, but the next person's number has not."""
    steps, noise = np.diff(means, axis=0), 1 / sizes[1:] + 1 / sizes[:-1]
    steps -= np.average(steps, axis=0, weights=1 / noise)
    variance = np.average(steps**2 - np.outer(noise, 1 - icc), axis=0, weights=1 / noise)
    return variance < icc  # which is half of what labels in no order would give


def _tells_another_story(pooled: np.ndarray, within: np.ndarray) -> np.ndarray:
    """The two have opposite signs, or one is under half of the other."""
    sizes = np.abs([pooled, within])
    return (pooled * within < 0) | (2 * sizes.min(axis=0) < sizes.max(axis=0))


def _worst_first(amounts: np.ndarray, least: float) -> np.ndarray:
    places = np.flatnonzero(amounts >= least)
    return places[np.argsort(-amounts[places], kind="stable")]


# Computing it again in full


def groups_change_result(pair: Pair, options: Options, suspicion: Suspicion) -> Iterator[Note]:
    """Few groups are held fixed as a factor, and many are clusters to correlate within."""
    design, labels = options.design, suspicion.labels
    as_clusters = suspicion.n_groups > MAX_GROUPS or (
        suspicion.may_be_clusters and not design.cluster
    )
    if as_clusters and design.cluster:
        return
    other = replace(design, covariates=(*design.covariates, labels))
    if as_clusters:
        other = replace(design, cluster=labels, within=True)
    fits = _fit_both(pair, options, replace(options, design=other))
    if not fits:
        return
    (pooled, interval), (within, within_interval) = fits
    values = pooled.value, within.value
    is_clear = not (interval.low <= within.value <= interval.high) and not (
        within_interval.low <= pooled.value <= within_interval.high
    )
    if (
        is_clear
        and abs(values[0] - values[1]) >= MIN_GROUP_CHANGE
        and _tells_another_story(*np.array(values))
    ):
        verb = "account for" if abs(within.value) < abs(pooled.value) else "hide"
        excludes_zero = all(each.low * each.high > 0 for each in (interval, within_interval))
        if values[0] * values[1] < 0 and excludes_zero:
            verb = "reverse"
        kind = "within_clusters" if as_clusters else "within_groups"
        yield Note(kind, both_values(*values) | {"verb": verb}, labels.name)


def rows_are_clustered(pair: Pair, options: Options, suspicion: Suspicion) -> Iterator[Note]:
    if options.design.cluster:
        return
    clustered = replace(options, design=replace(options.design, cluster=suspicion.labels))
    fits = _fit_both(pair, options, clustered)
    if not fits:
        return
    (_, plain), (estimate, wide) = fits
    if estimate.cases and is_much_wider(wide, plain):
        sizes = {"n": f"{estimate.sample.n:,}", "n_clusters": f"{estimate.cases.n_units:,}"}
        yield Note("clustered", both_intervals(plain, wide) | sizes, suspicion.labels.name)


def groups_are_measures(pair: Pair, options: Options, suspicion: Suspicion) -> Iterator[Note]:
    """A file may stack several measures in one column, each on its own scale."""
    labels = suspicion.labels
    used = rows_in_use(Source(pair, options)) & ~labels.missing
    groups = [used & (labels.values == code) for code in np.unique(labels.values[used])]
    typical, of_y = (
        np.array([np.median(np.abs(variable.values[rows])) for rows in groups])
        for variable in (pair.x, pair.y)
    )
    if not (groups and 0 < MIN_SCALE_RATIO * typical.min() <= typical.max()):
        return
    if np.any(np.maximum(typical, of_y) > MAX_RATIO_IN_MEASURE * np.minimum(typical, of_y)):
        return
    design = replace(options.design, covariates=(*options.design.covariates, labels))
    if fits := _fit_both(pair, options, replace(options, design=design)):
        facts = both_values(fits[0][0].value, fits[1][0].value) | {"n_groups": len(groups)}
        least, most = (f"{float(f'{size:.3g}'):,.12g}" for size in (min(typical), max(typical)))
        facts |= {"least": least, "most": most}
        yield Note("stacked_measures", facts, labels.name)


def _fit_both(pair: Pair, *both: Options) -> list[tuple[Estimate, Interval]]:
    """Each estimate with its interval, or nothing if either is undefined."""
    try:
        fits = [fit_pair(pair, options) for options in both]
        return [(fit.estimates[0], next(iter(fit.intervals()))) for fit in fits]
    except InputError:
        return []
