"""The polychoric correlation, by Olsson's (1979) two steps.

The categories are taken to be slices of two normal variables. The margins fix where the slices
fall, and the estimate is the correlation of those variables under which the table is most likely.
Arrays of tables are [table, row, column].
"""

import numpy as np
from scipy.special import ndtri

from corrlib._stats.coefficients.table import Stack

MOST_CATEGORIES = 15
AT_ONCE = 20_000  # cells, which bounds the memory
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(48)
# A rule for integrals from 0 to 1, with its points crowded towards 0, where ours change fastest.
NODES, NODE_WEIGHTS = ((_POINTS + 1) / 2) ** 2, _WEIGHTS * (_POINTS + 1) / 2


def polychoric(stack: Stack) -> np.ndarray:
    """The estimate for each table of the stack, as [layer, lane]; NaN where it is undefined."""
    tables = dense(stack)
    estimates = np.full(len(tables), np.nan)
    used = [np.count_nonzero(tables.sum(axis=axis), axis=1) for axis in (1, 2)]
    varied, step = np.flatnonzero(np.minimum(*used) > 1), AT_ONCE // tables[0].size
    for start in range(0, len(varied), step):
        some = varied[start : start + step]
        estimates[some] = _most_likely(off_the_boundary(tables[some]))
    return estimates.reshape(-1, stack.counts.shape[2])


def polychoric_influence(population: Stack) -> np.ndarray:
    """As an influence kernel's output, by adding a little to each cell in turn."""
    (shares,), nudge = population.counts, 1e-6
    cells, lanes = shares.shape
    nudged = shares[:, None] + nudge * np.eye(cells, cells + 1)[:, :, None]
    values = polychoric(population._replace(counts=nudged.reshape(1, cells, -1))).reshape(-1, lanes)
    # A walk would creep towards 1 without end, in cells far smaller than the nudge.
    reached = np.where(np.abs(values[-1]) > 0.995, np.sign(values[-1]), values[-1])
    return np.vstack([(values[:-1] - values[-1]) / nudge, reached])


def dense(stack: Stack) -> np.ndarray:
    """The stack's tables, written out."""
    layers, lanes = max(map(len, stack[:3])), stack.counts.shape[2]
    shape = len(stack.x_values), len(stack.y_values)
    cell = stack.x.astype(np.intp) * shape[1] + stack.y
    place = np.arange(layers * lanes).reshape(layers, 1, lanes) * np.prod(shape) + cell[:, :, None]
    counts = np.broadcast_to(stack.counts, place.shape).ravel()
    return np.bincount(place.ravel(), counts, layers * lanes * np.prod(shape)).reshape(-1, *shape)


def on_the_boundary(tables: np.ndarray) -> np.ndarray:
    """Whether no two cases disagree, or no two agree. The likelihood then peaks at 1 or -1."""

    def none_discordant(tables: np.ndarray) -> np.ndarray:
        above_and_right = tables.cumsum(axis=1)[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        return (tables[:, 1:, :-1] * above_and_right[:, :-1, 1:]).sum(axis=(1, 2)) == 0

    return none_discordant(tables) | none_discordant(tables[:, ::-1])


def off_the_boundary(tables: np.ndarray) -> np.ndarray:
    """Move half a case into the empty cells of such a table, keeping its margins. If chance would
    put less than one case there, move half of that, so that the sign cannot change."""
    totals = tables.sum(axis=(1, 2), keepdims=True)
    chance = tables.sum(axis=2, keepdims=True) * tables.sum(axis=1, keepdims=True) / totals
    share = 0.5 / np.maximum((chance * (tables == 0)).sum(axis=(1, 2)), 1)
    return tables + (share * on_the_boundary(tables))[:, None, None] * (chance - tables)


def deviance(table: np.ndarray, rho: float) -> float:
    """G², which measures how far one table lies from the model."""
    shares = table[None] / table.sum()
    rows, columns = _cuts(shares)
    fitted = np.maximum(_probabilities(rows, columns, np.array([rho]))[0], 1e-300)
    seen = shares > 0
    return max(0.0, 2 * float(np.sum(table[seen[0]] * np.log(shares[seen] / fitted[seen]))))


def _most_likely(tables: np.ndarray) -> np.ndarray:
    """Newton's method, which falls back on halving a bracket."""
    shares = tables / tables.sum(axis=(1, 2), keepdims=True)
    rows, columns = _cuts(shares)
    rho, low, high = np.zeros(len(tables)), np.full(len(tables), -1.0), np.ones(len(tables))
    moving = np.arange(len(tables))
    for _ in range(100):
        r, seen = rho[moving], shares[moving]
        p, first, second = _probabilities(rows[moving], columns[moving], r)
        with np.errstate(all="ignore"):
            rate = np.where(seen > 0, first / p, 0)
            slope = (seen * rate).sum(axis=(1, 2))
            curve = (seen * np.where(seen > 0, second / p - rate**2, 0)).sum(axis=(1, 2))
            slope = np.where(((seen > 0) & (p <= 1e-300)).any(axis=(1, 2)), -r * np.inf, slope)
            newton = np.tanh(np.arctanh(r) - slope / (curve * (1 - r * r) - 2 * r * slope))
        low[moving] = np.where(slope > 0, r, low[moving])
        high[moving] = np.where(slope < 0, r, high[moving])
        inside = (newton > low[moving]) & (newton < high[moving]) | (np.abs(newton - r) < 1e-12)
        rho[moving] = np.where(inside, newton, (low[moving] + high[moving]) / 2)
        rho = np.clip(rho, -1 + 1e-12, 1 - 1e-12)
        if not len(moving := moving[np.abs(rho[moving] - r) > 1e-9]):
            break
    return rho


def _cuts(shares: np.ndarray) -> list[np.ndarray]:
    """The share of the cases below each edge of the rows, and of the columns."""
    below = [np.pad(shares.sum(axis=axis).cumsum(axis=1), [(0, 0), (1, 0)]) for axis in (2, 1)]
    return [edges / edges[:, -1:] for edges in below]


def _probabilities(rows: np.ndarray, columns: np.ndarray, rho: np.ndarray) -> list[np.ndarray]:
    """Each cell's probability, and its first two derivatives in rho.

    The derivative of the normal distribution function in rho is its density. That is
    integrated from a perfect correlation, so the tiny cells far from the diagonal stay precise.
    """
    r, sign = rho[:, None, None], np.where(rho < 0, -1, 1)[:, None, None]
    h = np.clip(ndtri(rows[:, 1:-1]), -40, 40)[:, :, None]
    k = np.clip(ndtri(columns[:, 1:-1]), -40, 40)[:, None, :]
    across, up = rows[:, :, None], np.where(sign < 0, 1 - columns[:, None], columns[:, None])
    lowest, highest = np.minimum(up[..., :-1], up[..., 1:]), np.maximum(up[..., :-1], up[..., 1:])
    perfect = np.maximum(np.minimum(across[:, 1:], highest) - np.maximum(across[:, :-1], lowest), 0)

    span = np.arccos(np.abs(r))
    angle, gap, product = span[..., None] * NODES, (h - sign * k)[..., None], sign * h * k
    exponent = gap**2 / (2 * np.sin(angle) ** 2) + product[..., None] / (1 + np.cos(angle))
    integral = span * (np.exp(-exponent) * NODE_WEIGHTS).sum(axis=-1) / (2 * np.pi)

    left, squares = 1 - r * r, h * h + k * k
    density = np.exp((2 * r * h * k - squares) / (2 * left)) / (2 * np.pi * np.sqrt(left))
    growth = r / left + (h * k * (1 + r * r) - r * squares) / left**2
    return [perfect - sign * _by_cell(integral), _by_cell(density), _by_cell(density * growth)]


def _by_cell(corners: np.ndarray) -> np.ndarray:
    """From a quantity that accumulates up to each inner corner, its part in each cell."""
    whole = np.zeros((len(corners), corners.shape[1] + 2, corners.shape[2] + 2))
    whole[:, 1:-1, 1:-1] = corners
    return np.diff(np.diff(whole, axis=1), axis=2)
