"""Partial and within-cluster correlations: Pearson's r of what least squares leaves over.

The variables are values for Pearson, and weighted mid-ranks for Spearman. A within-cluster
correlation ranks and centres them inside each cluster. Otherwise all the cases are one group.
"""

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.sample import Undefined, tame
from corrlib._stats.designs.cases import Cases, kinds
from corrlib._stats.designs.design import Design
from corrlib._stats.designs.estimators import adder

MOST_TERMS = 100
NOTHING = 1e-12  # a share of a sum of squares that is no more than rounding error


class Ranks:
    """A variable's mid-ranks inside each group, as shares of the group's weight."""

    def __init__(self, values: np.ndarray, group: np.ndarray) -> None:
        self.level, first = kinds([group, values])
        self.by_level = adder(self.level)
        self.start, self.stop = (
            group[first].searchsorted(group, side) for side in ("left", "right")
        )

    def below(self, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row, the amount below it in its group, counting half of ties; and the total."""
        running = np.pad((self.by_level @ amounts).cumsum(axis=0), [(1, 0), (0, 0)])
        middle = (running[self.level] + running[self.level + 1]) / 2
        return middle - running[self.start], running[self.stop] - running[self.start]

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        below, total = self.below(weights)
        return below / np.where(total > 0, total, 1)

    def pull(self, weights: np.ndarray, by_rank: np.ndarray) -> np.ndarray:
        """A derivative in the weights, from one in the ranks that adds up to 0 in each group."""
        below, total = self.below(weights)
        return -(self.below(by_rank)[0] + self.below(by_rank * below / total)[1]) / total


class OfResiduals:
    def __init__(self, cases: Cases, design: Design, ranked: bool) -> None:
        sample = cases.sample
        self.group = cases.unit if design.within else np.zeros(len(cases.unit), np.intp)
        self.by_group = adder(self.group)
        levels = sample.x[cases.cell], sample.y[cases.cell]
        numbers = [scores[level] for scores, level in zip(sample.scores, levels, strict=True)]
        indicators = []
        for column, values in zip(design.covariates, cases.covariates, strict=True):
            distinct, level = np.unique(values, return_inverse=True)
            if column.categories:
                indicators += [
                    level == other for other in range(1, min(len(distinct), 2 * MOST_TERMS))
                ]
            else:
                numbers.append(tame(distinct)[level])
            if len(numbers) + len(indicators) - 2 > MOST_TERMS:
                raise InputError(
                    f"With {column.name}, the covariates come to more than {MOST_TERMS} numbers "
                    "and categories. For a factor of many levels, use cluster= and within=True."
                )
        self.values = np.column_stack([*numbers, *indicators])
        self.ranks = [Ranks(values, self.group) for values in numbers] if ranked else []
        self.width = self.values.shape[1]

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        x, y, _ = self._residuals(weights)
        xy, xx, yy = (np.einsum("rb,br,br->b", weights, u, v) for u, v in [(x, y), (x, x), (y, y)])
        with np.errstate(invalid="ignore"):
            return xy / np.sqrt(xx * yy)

    def slopes(self, weights: np.ndarray) -> np.ndarray:
        (x,), (y,), (fitted,) = self._residuals(weights)
        w = weights[:, 0]
        xy, xx, yy = w @ (x * y), w @ (x * x), w @ (y * y)
        slopes = x * y - xy * (x * x / xx + y * y / yy) / 2
        # A weight also moves the ranks: those of x and y, and those that they are fitted to.
        by_residual = np.column_stack([w * (y - x * xy / xx), w * (x - y * xy / yy)])
        by_variable = np.hstack([by_residual, -by_residual @ fitted.T])
        for ranks, by_rank in zip(self.ranks, by_variable.T, strict=False):
            slopes += ranks.pull(weights, by_rank[:, None])[:, 0]
        return slopes / np.sqrt(xx * yy)

    def check(self, cases: Cases, design: Design) -> list[str]:
        """Refuse a variable that has nothing left to correlate, and return any cautions."""
        weights, cautions = cases.weight[:, None], []
        for ranked in {False, bool(self.ranks)}:
            (variables,) = self._centred(weights, ranked) * np.sqrt(weights)
            before, residuals = (variables**2).sum(axis=0), self._residuals(weights, ranked)
            for name, whole, (left,) in zip(
                cases.sample.names, before, residuals[:2], strict=False
            ):
                if not whole:
                    raise Undefined(
                        f"The correlation is undefined, because {name} does not vary within any "
                        "cluster."
                    )
                if not left.any():
                    raise Undefined(
                        "The partial correlation is undefined, because the covariates determine "
                        f"{name}."
                    )
                if cases.weight @ left**2 < 0.01 * whole:
                    cautions.append(
                        f"The covariates explain over 99% of {name}, so little is left to "
                        "correlate."
                    )
        terms = variables[:, 2:] / np.sqrt(np.where(before[2:] > 0, before[2:], 1))
        independent = int(np.sum(np.linalg.eigvalsh(terms.T @ terms) > NOTHING * self.width))
        if independent < self.width - 2 or any(
            np.ptp(v.astype(float)) == 0 for v in cases.covariates
        ):
            cautions.append(
                "The covariates are collinear: one is constant"
                + " within every cluster" * design.within
                + ", or follows from the others. The result is the same without it."
            )
        if cases.sample.n - self.by_group.shape[0] - independent < 2:
            raise Undefined(
                f"Too few pairs: {cases.sample.n:,} cases leave nothing to correlate once the "
                f"{'covariates' if design.covariates else 'clusters'} are allowed for."
            )
        return list(dict.fromkeys(cautions))

    def _centred(self, weights: np.ndarray, ranked: bool) -> np.ndarray:
        """The variables as [lane, row, variable], less their groups' means. One that does not
        vary is exactly 0."""
        variables = np.empty((weights.shape[1], *self.values.shape))
        totals = np.maximum(self.by_group @ weights, 1e-300)
        for place, values in enumerate(self.values.T):
            is_ranked = ranked and place < len(self.ranks)
            scores = self.ranks[place](weights) if is_ranked else values[:, None]
            gaps = scores - (self.by_group @ (weights * scores) / totals)[self.group]
            varies = (weights * gaps**2).sum(axis=0) > 1e-20 * (weights * scores**2).sum(axis=0)
            variables[:, :, place] = (gaps * varies).T
        return variables

    def _residuals(
        self, weights: np.ndarray, ranked: bool = True
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Those of x and of y, as [lane, row], and the slopes of the fit. Those of a variable that
        the covariates determine are exactly 0."""
        variables = self._centred(weights, ranked)
        products = (variables * weights.T[:, :, None]).transpose(0, 2, 1) @ variables
        squares = np.einsum("bvv->bv", products)
        scale = np.sqrt(np.where(squares > 0, squares, 1))[:, 2:, None]
        among = products[:, 2:, 2:] / scale / scale.transpose(0, 2, 1)
        fitted = (
            np.linalg.pinv(among, NOTHING, hermitian=True) @ (products[:, 2:, :2] / scale) / scale
        )
        left = variables[:, :, :2] - variables[:, :, 2:] @ fitted
        left *= (np.einsum("rb,brv->bv", weights, left**2) > NOTHING * squares[:, :2])[:, None]
        return left[:, :, 0], left[:, :, 1], fitted
