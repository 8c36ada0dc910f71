"""A designed sample taken for so many separate cases, to which the plain methods then apply."""

import numpy as np

from corrlib._stats.coefficients.side_by_side import SideBySide
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import stacked
from corrlib._stats.data.sample import MIN_PAIRS, tabulate
from corrlib._stats.data.variables import as_variable
from corrlib._stats.designs.cases import Cases
from corrlib._stats.designs.residuals import ResidualEstimator
from corrlib._stats.findings import Estimate
from corrlib._stats.inference.independence import independence_tail, mid_ranks, shape_of
from corrlib._stats.inference.score import ScoreWalk


class WeightedScores:
    """The values or the mid-ranks of x and y, or their residuals if anything is held fixed."""

    def __init__(
        self, estimate: Estimate, cases: Cases, residuals: ResidualEstimator | None
    ) -> None:
        sample, self.cases = estimate.sample, cases
        self.shapes, by_row = [], []
        for values, totals, level in zip(
            sample.scores, estimate.weighted_margins, (sample.x, sample.y), strict=True
        ):
            scores = values if estimate.statistic.definition.uses_values else mid_ranks(totals)
            shape = shape_of(scores[:, None], totals[:, None])
            self.shapes.append(shape)
            by_row.append(shape.standardized[level[cases.cell], 0])
        if residuals:
            # Adjusting moves the values off their steps, but a count is no less coarse for that.
            self.shapes = [
                shape_of(left[:, None], cases.weight[:, None])._replace(step=raw.step)
                for left, raw in zip(residuals.residuals(), self.shapes, strict=True)
            ]
            by_row = [shape.standardized[:, 0] for shape in self.shapes]

        self.x, self.y = by_row  # standardized, for each merged row
        self.r = np.average(self.x * self.y, weights=cases.weight, keepdims=True)
        share_not_fitted = 1 - estimate.diagnosis.n_fitted / sample.n
        self.n = max(cases.effective_n * share_not_fitted / self._design_effect(), MIN_PAIRS)

    def independence_tail(self, direction: int) -> float:
        return independence_tail(self.r, np.array([direction]), self.n, *self.shapes).item()

    def score_walk(self, statistic: Statistic) -> ScoreWalk:
        x, y = as_variable(self.x, "x"), as_variable(self.y, "y")
        sample, cell = tabulate(x, y, np.full(x.n_rows, MIN_PAIRS), n_dropped=0)
        counts = np.bincount(cell, self.cases.weight) * (self.n / self.cases.weight.sum())
        margins = [np.bincount(level, counts)[:, None] for level in (sample.x, sample.y)]
        table = SideBySide.of_lanes(stacked(sample, counts[None, :, None]))
        return ScoreWalk(statistic, table, margins, self.r)

    def _design_effect(self) -> float:
        """How far clusters inflate the variance of r, if x and y are independent.

        For clusters of m, it is 1 + (m - 1) times the two intraclass correlations (Scott & Holt,
        1982). Each of those comes from the design effect of its variable's mean.
        """
        cases = self.cases
        if not cases.design.cluster:
            return 1.0

        def design_effect_of_mean(values: np.ndarray | float) -> float:
            totals = np.bincount(cases.replicates.of_row, cases.weight * values)
            return float(totals @ totals) / cases.weight.sum() ** 2 * cases.effective_n

        others_in_cluster = design_effect_of_mean(1.0) - 1
        if others_in_cluster <= 0:
            return 1.0
        x_icc, y_icc = (
            np.clip((design_effect_of_mean(values) - 1) / others_in_cluster, 0, 1)
            for values in (self.x, self.y)
        )
        return 1 + others_in_cluster * x_icc * y_icc
