"""The polychoric correlation, by Olsson's (1979) two steps.

The categories are taken to be slices of two normal variables. The margins fix the thresholds
between the slices, and the estimate is the correlation of those variables under which the table is
most likely. Arrays of tables are [table, row, column].
"""

import numpy as np
from scipy.special import chdtrc, ndtri

from corrlib._stats.coefficients.statistic import TOLERANCE, GoodnessOfFit, Statistic
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.data.sample import Sample, Undefined

MAX_POLYCHORIC_CATEGORIES = 15
CELLS_PER_FIT = 20_000  # which bounds the memory
MAX_NEWTON_STEPS = 100
CONVERGED = 1e-9  # a step this short is the last
NUDGE = 1e-6  # the share that is added to a cell to find its influence
NEARLY_PERFECT = 0.995  # from here a walk would creep towards 1, in cells smaller than the nudge
MIN_PROBABILITY = 1e-300
MAX_THRESHOLD = 40  # standard deviations; it stands for infinity

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(48)
# A rule for integrals from 0 to 1, with its points crowded towards 0, where ours change fastest.
NODES, NODE_WEIGHTS = ((_POINTS + 1) / 2) ** 2, _WEIGHTS * (_POINTS + 1) / 2


class PolychoricStatistic(Statistic):
    def __call__(self, stack: Stack) -> np.ndarray:
        tables = _full_tables(stack)
        used_rows = np.count_nonzero(tables.sum(axis=2), axis=1)
        used_columns = np.count_nonzero(tables.sum(axis=1), axis=1)
        defined = np.flatnonzero((used_rows > 1) & (used_columns > 1))
        estimates, per_fit = np.full(len(tables), np.nan), CELLS_PER_FIT // tables[0].size
        for start in range(0, len(defined), per_fit):
            chosen = defined[start : start + per_fit]
            estimates[chosen] = _maximum_likelihood(_move_off_boundary(tables[chosen]))
        return estimates.reshape(stack.layers, stack.lanes)

    def _slopes_and_values(self, population: Stack) -> np.ndarray:
        """By adding a little to each cell in turn, and last to none."""
        (shares,), n_cells = population.counts, population.n_cells
        nudged = shares[:, None] + NUDGE * np.eye(n_cells, n_cells + 1)[:, :, None]
        estimates = self(population.with_counts(nudged.reshape(1, n_cells, -1)))
        estimates = estimates.reshape(n_cells + 1, population.lanes)
        values = estimates[-1]
        slopes = (estimates[:-1] - values) / NUDGE
        values = np.where(np.abs(values) > NEARLY_PERFECT, np.sign(values), values)
        return np.vstack([slopes, values])[None]

    def of_population(self, population: Sample, n: int) -> float:
        self.check(population)
        return self.of(population)

    def check(self, sample: Sample) -> None:
        for name, n_levels in zip(sample.names, sample.shape, strict=True):
            if n_levels > MAX_POLYCHORIC_CATEGORIES:
                raise Undefined(
                    f"The polychoric correlation is for up to {MAX_POLYCHORIC_CATEGORIES} ordered "
                    f"categories, and {name} has {n_levels:,} values. Use 'spearman' or 'kendall', "
                    "which take any mix of ordered answers and measurements."
                )

    def is_on_boundary(self, table: Stack) -> bool:
        return _on_boundary(_full_tables(table)).item()

    def goodness_of_fit(self, table: Stack, estimate: float) -> GoodnessOfFit:
        counts = _full_tables(table)
        _, n_rows, n_columns = counts.shape
        df = n_rows * n_columns - n_rows - n_columns
        if df == 0:
            return GoodnessOfFit(0.0, 0, None)
        shares, seen = counts / counts.sum(), counts > 0
        fitted, _, _ = _cell_probabilities(*_cumulative_margins(shares), np.array([estimate]))
        ratios = shares[seen] / np.maximum(fitted[seen], MIN_PROBABILITY)
        g2 = max(0.0, 2 * float(np.sum(counts[seen] * np.log(ratios))))
        return GoodnessOfFit(g2, df, float(chdtrc(df, g2)))


def _full_tables(stack: Stack) -> np.ndarray:
    """The stack's tables, written out with their empty cells."""
    n_rows, n_columns = len(stack.x_values), len(stack.y_values)
    n_tables, size = stack.layers * stack.lanes, n_rows * n_columns
    table_start = size * np.arange(n_tables).reshape(stack.layers, 1, stack.lanes)
    place = table_start + (stack.x.astype(np.intp) * n_columns + stack.y)[:, :, None]
    counts = np.broadcast_to(stack.counts, place.shape)
    entries = np.bincount(place.ravel(), counts.ravel(), n_tables * size)
    return entries.reshape(n_tables, n_rows, n_columns)


def _on_boundary(tables: np.ndarray) -> np.ndarray:
    """Whether no two cases disagree, or no two agree. The likelihood then peaks at 1 or -1."""

    def none_discordant(tables: np.ndarray) -> np.ndarray:
        above_and_right = tables.cumsum(axis=1)[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        return (tables[:, 1:, :-1] * above_and_right[:, :-1, 1:]).sum(axis=(1, 2)) == 0

    return none_discordant(tables) | none_discordant(tables[:, ::-1])


def _move_off_boundary(tables: np.ndarray) -> np.ndarray:
    """Move half a case into the empty cells of such a table, keeping its margins. If chance would
    put less than one case there, move half of that, so that the sign cannot change."""
    totals = tables.sum(axis=(1, 2), keepdims=True)
    expected = tables.sum(axis=2, keepdims=True) * tables.sum(axis=1, keepdims=True) / totals
    expected_where_empty = np.where(tables == 0, expected, 0).sum(axis=(1, 2))
    share = np.where(_on_boundary(tables), 0.5 / np.maximum(expected_where_empty, 1), 0)
    return tables + share[:, None, None] * (expected - tables)


def _maximum_likelihood(tables: np.ndarray) -> np.ndarray:
    """Newton's method on Fisher's scale, which falls back on halving a bracket."""
    shares = tables / tables.sum(axis=(1, 2), keepdims=True)
    rows, columns = _cumulative_margins(shares)
    rho, low, high = np.zeros(len(tables)), np.full(len(tables), -1.0), np.ones(len(tables))
    active = np.arange(len(tables))
    for _ in range(MAX_NEWTON_STEPS):
        r = rho[active]
        with np.errstate(all="ignore"):
            slope, curvature = _derivatives(shares[active], rows[active], columns[active], r)
            newton = np.tanh(np.arctanh(r) - slope / (curvature * (1 - r * r) - 2 * r * slope))
        low[active] = np.where(slope > 0, r, low[active])
        high[active] = np.where(slope < 0, r, high[active])
        in_bracket = (newton > low[active]) & (newton < high[active])
        trusted = in_bracket | (np.abs(newton - r) < TOLERANCE)
        rho[active] = np.where(trusted, newton, (low[active] + high[active]) / 2)
        rho = np.clip(rho, -1 + TOLERANCE, 1 - TOLERANCE)
        active = active[np.abs(rho[active] - r) > CONVERGED]
        if not len(active):
            break
    return rho


def _derivatives(
    shares: np.ndarray, rows: np.ndarray, columns: np.ndarray, rho: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first two of the log-likelihood, in rho."""
    p, dp, d2p = _cell_probabilities(rows, columns, rho)
    seen = shares > 0
    rate = np.where(seen, dp / p, 0)
    slope = (shares * rate).sum(axis=(1, 2))
    curvature = (shares * np.where(seen, d2p / p - rate**2, 0)).sum(axis=(1, 2))
    too_strong = (seen & (p <= MIN_PROBABILITY)).any(axis=(1, 2))  # It rules out a case we have.
    return np.where(too_strong, -rho * np.inf, slope), curvature


def _cumulative_margins(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The share of the cases below each edge of the rows, and of the columns, from 0 to 1."""

    def cumulative(margin: np.ndarray) -> np.ndarray:
        below = np.pad(margin.cumsum(axis=1), [(0, 0), (1, 0)])
        return below / below[:, -1:]

    return cumulative(shares.sum(axis=2)), cumulative(shares.sum(axis=1))


def _cell_probabilities(
    rows: np.ndarray, columns: np.ndarray, rho: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's probability, and its first two derivatives in rho.

    The derivative of the normal distribution function in rho is its density. That is integrated
    from a perfect correlation, so the tiny cells far from the diagonal stay precise. `h` and `k`
    are the thresholds of x and of y.
    """
    r, sign = rho[:, None, None], np.where(rho < 0, -1, 1)[:, None, None]
    h = np.clip(ndtri(rows[:, 1:-1]), -MAX_THRESHOLD, MAX_THRESHOLD)[:, :, None]
    k = np.clip(ndtri(columns[:, 1:-1]), -MAX_THRESHOLD, MAX_THRESHOLD)[:, None, :]

    span = np.arccos(np.abs(r))  # The integral runs over the angle whose cosine is rho.
    angle, gap, product = span[..., None] * NODES, (h - sign * k)[..., None], sign * h * k
    exponent = gap**2 / (2 * np.sin(angle) ** 2) + product[..., None] / (1 + np.cos(angle))
    integral = span * (np.exp(-exponent) * NODE_WEIGHTS).sum(axis=-1) / (2 * np.pi)
    probabilities = _if_perfect(rows, columns, sign) - sign * _by_cell(integral)

    residual, squares = 1 - r * r, h * h + k * k
    density = np.exp((2 * r * h * k - squares) / (2 * residual)) / (2 * np.pi * np.sqrt(residual))
    growth = r / residual + (h * k * (1 + r * r) - r * squares) / residual**2
    return probabilities, _by_cell(density), _by_cell(density * growth)


def _if_perfect(rows: np.ndarray, columns: np.ndarray, sign: np.ndarray) -> np.ndarray:
    """Each cell's probability if rho is `sign`: the overlap of its row's span and its column's."""
    x_edges = rows[:, :, None]
    y_edges = np.where(sign < 0, 1 - columns[:, None], columns[:, None])
    y_low = np.minimum(y_edges[..., :-1], y_edges[..., 1:])
    y_high = np.maximum(y_edges[..., :-1], y_edges[..., 1:])
    return np.maximum(np.minimum(x_edges[:, 1:], y_high) - np.maximum(x_edges[:, :-1], y_low), 0)


def _by_cell(corners: np.ndarray) -> np.ndarray:
    """From a quantity that accumulates up to each inner corner, its part in each cell."""
    padded = np.zeros((len(corners), corners.shape[1] + 2, corners.shape[2] + 2))
    padded[:, 1:-1, 1:-1] = corners
    return np.diff(np.diff(padded, axis=1), axis=2)
