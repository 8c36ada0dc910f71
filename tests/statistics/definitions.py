"""The coefficients as the papers print them, by brute force, sharing nothing with corrlib."""

from itertools import combinations, permutations, product

import numpy as np
from scipy import stats

TUNA = (
    [44.4, 45.9, 41.9, 53.3, 44.7, 44.1, 50.7, 45.2, 60.1],
    [2.6, 3.1, 2.5, 5.0, 3.6, 4.0, 5.2, 2.8, 3.8],
)


def footrule(p, q, m):
    n = len(p)
    return 1 - 4 * np.abs(p - q).sum() / (n * n - n % 2)


def symmetric_footrule(p, q, m):
    n = len(p)
    return 2 * (np.abs(p + q - n - 1).sum() - np.abs(p - q).sum()) / (n * n - n % 2)


def deviation_counts(p, q):
    n = len(p)
    return np.array([[np.sum((p <= i) & (r > i)) for i in range(1, n + 1)] for r in (n + 1 - q, q)])


def greatest_deviation(p, q, m):
    reversed_, forward = deviation_counts(p, q).max(axis=1)
    return (reversed_ - forward) / (len(p) // 2)


def top_down(p, q, m):
    n = len(p)
    savage = np.array([sum(1 / j for j in range(i, n + 1)) for i in range(1, n + 1)])
    return (savage[p - 1] @ savage[q - 1] - n) / (n - savage[0])


def weighted_kendall(p, q, m):
    top = q[np.argsort(p)][:m]
    return 2 * sum(np.sign(b - a) for a, b in combinations(top, 2)) / (m * (m - 1))


def blest(p, q, m):
    n = len(p)
    return (2 * n + 1) / (n - 1) - 12 * ((n + 1 - p) ** 2 @ q) / (n * (n + 1) ** 2 * (n - 1))


def symmetric_blest(p, q, m):
    return (blest(p, q, m) + blest(q, p, m)) / 2


def gamma(x, y):
    signs = np.sign(np.subtract.outer(x, x)) * np.sign(np.subtract.outer(y, y))
    return signs.sum() / np.abs(signs).sum()


ON_RANKS = {
    f.__name__: f
    for f in (
        footrule, symmetric_footrule, greatest_deviation, top_down, weighted_kendall, blest,
        symmetric_blest,
    )
}  # fmt: skip
ON_VALUES = {
    "pearson": lambda x, y: stats.pearsonr(x, y).statistic,
    "spearman": lambda x, y: stats.spearmanr(x, y).statistic,
    "kendall": lambda x, y: stats.kendalltau(x, y).statistic,
    "kendall_c": lambda x, y: stats.kendalltau(x, y, variant="c").statistic,
    "somers_d": lambda x, y: stats.somersd(x, y).statistic,
    "gamma": gamma,
}
METHODS = [*ON_VALUES, *ON_RANKS]


def rankings(values):
    """Every way to break the ties."""
    order = np.argsort(values, kind="stable")
    groups = [order[np.asarray(values)[order] == level] for level in np.unique(values)]
    for arrangement in product(*map(permutations, groups)):
        yield np.argsort(np.concatenate(arrangement)) + 1


def tie_breakings(x, y, method, m=None):
    m = m or max(2, (len(x) + 1) // 2)
    return np.array([ON_RANKS[method](p, q, m) for p, q in product(rankings(x), rankings(y))])


def brute_force(x, y, method, m=None):
    if method in ON_VALUES:
        return ON_VALUES[method](np.asarray(x, float), np.asarray(y, float))
    if method == "greatest_deviation":
        counts = np.mean(
            [deviation_counts(*pq) for pq in product(rankings(x), rankings(y))], axis=0
        )
        return (counts[0].max() - counts[1].max()) / (len(x) // 2)
    return tie_breakings(x, y, method, m).mean()


def draw(seed, n, levels=None):
    """A correlated sample in which neither variable is constant, with ties if `levels` is given."""
    rng = np.random.default_rng(seed)
    while True:
        x = rng.normal(size=n)
        y = 0.5 * x + rng.normal(size=n)
        if levels:
            cuts = stats.norm.ppf(np.arange(1, levels) / levels)
            x, y = np.digitize(x, cuts), np.digitize(y, cuts)
        if np.ptp(x) and np.ptp(y):
            return x, y
