"""The fit under a study design, with the interval and the test that its jackknife gives."""

import numpy as np
from scipy.special import stdtrit

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import TOLERANCE, snap_to_bounds
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import MIN_PAIRS, Undefined
from corrlib._stats.designs.cases import as_cases
from corrlib._stats.designs.jackknife import (
    MIN_DIVISOR,
    Estimator,
    TableEstimator,
    replicate_estimates,
    root_sum_of_squares,
)
from corrlib._stats.designs.residuals import Diagnosis, ResidualEstimator
from corrlib._stats.findings import Estimate, Interval, Spread, Test
from corrlib._stats.inference.pvalues import t_tails
from corrlib._stats.inference.score import ScoreWalk
from corrlib._stats.options import DESIGN_JACKKNIFE_NAMES, Options
from corrlib._stats.resampling.parallel import computed_once

PERFECT = 1 - TOLERANCE
MIN_STANDARD_ERROR = 1e-9  # on Fisher's scale; below this, the replicates do not vary
MIN_UNCOMMON_CASES = 10  # expected off both commonest values; with fewer, the jackknife fails


class DesignFit:
    """A batch of one, since each pair has cases and replicates of its own."""

    def __init__(self, pair: Pair, options: Options) -> None:
        self.options, self.cases = options, as_cases(pair, options.design)
        cases, design = self.cases, options.design
        sample, statistic = options.prepare(cases.sample)
        self.weights = cases.weight[:, None]
        self.of_table = TableEstimator(cases, statistic)
        self.estimator: Estimator = self.of_table
        diagnosis = Diagnosis()
        if design.within or design.covariates:
            self.estimator = ResidualEstimator(cases, ranked=not statistic.definition.uses_values)
            diagnosis = self.estimator.diagnose()

        value = self.estimator(self.weights).item()
        self.value = value if abs(value) < PERFECT else float(np.sign(value))
        table = self.of_table.table(self.weights, max(cases.effective_n, MIN_PAIRS))
        self.estimate = Estimate(sample, statistic, self.value, table, cases, diagnosis)
        self.estimates = [self.estimate]

    def intervals(self) -> list[Interval]:
        level = self.options.confidence_level
        below, above = self.margins_of_error(level)
        low, high = snap_to_bounds(np.array([self.value - below, self.value + above])).tolist()
        interval = Interval(
            method=self.method,
            basis="units",
            level=level,
            low=low,
            high=high,
            rests_on_one_unit=self.z_error == np.inf,
            same_without_any_unit=self.z_error < MIN_STANDARD_ERROR,
        )
        return [interval]

    def tests(self) -> list[Test]:
        """The level at which the interval would reach zero."""
        if self.options.null not in DESIGN_JACKKNIFE_NAMES:
            raise InputError(
                f"null={self.options.null!r} is not supported with a study design or with "
                "polychoric's default interval, where the test comes from the same jackknife. Use "
                "null='auto'."
            )
        t = np.arctanh(min(abs(self.value), PERFECT)) / max(self.z_error, MIN_DIVISOR)
        if self.floor:
            t = min(t, self.floor.quantile_for_shift(-self.value))
        tails = t_tails(t * np.sign(self.value), self.cases.df)
        return [Test(self.method, self.options.alternative, tails)]

    def spreads(self) -> list[Spread]:
        return [Spread(self.standard_error, "jackknife")]

    def margins_of_error(self, level: float) -> np.ndarray:
        room = np.array([1 + self.value, 1 - self.value])
        if self.z_error == np.inf:
            return room
        directions, quantile = np.array([-1, 1]), stdtrit(self.cases.df, (1 + level) / 2)
        z = np.arctanh(np.clip(self.value, -PERFECT, PERFECT))
        margins = np.abs(np.tanh(z + quantile * self.z_error * directions) - self.value)
        for side, direction in enumerate(directions.tolist()):
            if self.estimate.is_on_boundary and direction * self.value > 0:
                margins[side] = room[side]  # The likeliest value lies there.
            elif self.floor:
                least = self.floor.margin_of_error(0, direction, quantile)
                margins[side] = max(margins[side], least)
        return np.minimum(margins, room)

    def deviations(self) -> np.ndarray:
        """One for each primary sampling unit. Their squares add up to the variance."""
        units = self.cases.units
        size = units.per_stratum[units.stratum]
        changes = (self.replicate_values - self.value)[self.cases.replicates.of_unit]
        return changes * np.sqrt(units.copies * (size - 1) / size)

    @property
    def method(self) -> str:
        return "widened_jackknife" if self.floor else "design_jackknife"

    @computed_once
    def replicate_values(self) -> np.ndarray:
        if self.cases.df < 1:
            raise Undefined(
                f"Too few {self.cases.design.units}: no stratum has two that bear on this "
                "correlation, so there are no degrees of freedom."
            )
        return replicate_estimates(self.cases, self.estimator, self.value)

    @computed_once
    def standard_error(self) -> float:
        return root_sum_of_squares(self.deviations())

    @computed_once
    def z_error(self) -> float:
        """The standard error on Fisher's scale. It is infinite if a replicate is undefined."""
        if np.isnan(self.standard_error):
            return np.inf
        if abs(self.value) == 1:
            return 0.0
        if np.abs(self.replicate_values).max() >= PERFECT:  # That scale has no room for it.
            return self.standard_error / (1 - self.value**2)
        n_units, size = self.cases.replicates.n_units, self.cases.replicates.stratum_size
        changes = np.arctanh(self.replicate_values) - np.arctanh(self.value)
        return float(np.sqrt(np.sum(changes**2 * n_units * (size - 1) / size)))

    @computed_once
    def floor(self) -> ScoreWalk | None:
        """The jackknife cannot imagine a pair of values that the sample lacks. Where that matters,
        the interval reaches at least as far as the score interval of the weighted table."""
        estimate, n = self.estimate, self.cases.effective_n
        is_sparse = estimate.is_on_boundary or estimate.sample.has_rare_answers(MIN_UNCOMMON_CASES)
        if self.z_error < MIN_STANDARD_ERROR:
            n = min(n, self.cases.n_units)
        elif not (is_sparse and self.options.interval == "auto"):
            return None
        n = max(n, MIN_PAIRS)
        rows, columns = estimate.weighted_margins
        margins = [totals[:, None] * (n / rows.sum()) for totals in (rows, columns)]
        table = self.of_table.table(self.weights, n)
        return ScoreWalk(estimate.statistic, table, margins, self.of_table(self.weights))
