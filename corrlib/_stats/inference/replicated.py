"""An estimate under a study design, with the interval and the test that its jackknife gives."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from corrlib._stats.coefficients.statistic import Statistic, within_range
from corrlib._stats.data.sample import Undefined
from corrlib._stats.designs.cases import Cases
from corrlib._stats.designs.design import Design
from corrlib._stats.designs.estimators import Estimator, OfTheTable
from corrlib._stats.designs.jackknife import left_out
from corrlib._stats.designs.residuals import OfResiduals
from corrlib._stats.inference.advice import about_skew, about_the_values, rare_answers
from corrlib._stats.inference.evidence import once
from corrlib._stats.inference.latent import at_the_boundary, model_fit
from corrlib._stats.inference.score import Walk
from corrlib._stats.results import described

PERFECT = 1 - 1e-12
FEW_CASES = 10  # expected off both commonest answers; with fewer, the jackknife is not enough
FEWEST_CLUSTERS = 10
MANY_CLUSTERS = 40  # of equal size, or as good as that many


class Replicated:
    """`widen` says whether the interval may be stretched where the jackknife is known to fail."""

    def __init__(self, cases: Cases, statistic: Statistic, design: Design, widen: bool) -> None:
        self.cases, self.statistic, self.design, self.widen = cases, statistic, design, widen
        self.sample, self.table = cases.sample, OfTheTable(cases, statistic)
        self.estimator: Estimator = self.table
        self.remarks: list[str] = []
        if design.within or design.covariates:
            self.estimator = OfResiduals(cases, design, not statistic.definition.uses_values)
            self.remarks = self.estimator.check(cases, design)
        estimate = self.estimator(cases.weight[:, None]).item()
        self.estimate = estimate if abs(estimate) < PERFECT else float(np.sign(estimate))
        self.stack = self.table.stack(cases.weight[:, None], max(cases.effective_n, 3))
        self.margins = [
            np.bincount(level, self.stack.counts[0, :, 0])
            for level in (self.sample.x, self.sample.y)
        ]

    @once
    def values(self) -> np.ndarray:
        """The estimate without each unit."""
        if self.cases.df < 1:
            raise Undefined(
                f"Too few {self._units}: no stratum has two that bear on this correlation, so "
                "there are no degrees of freedom."
            )
        return left_out(self.cases, self.estimator, self.estimate)

    @once
    def deviations(self) -> np.ndarray:
        """One for each real unit of the design. Their squares add up to the variance."""
        cases, size = self.cases, self.cases.size[self.cases.real_stratum]
        gaps = (self.values - self.estimate)[cases.unit_of_real]
        return gaps * np.sqrt(cases.real_copies * (size - 1) / size)

    @property
    def se(self) -> float:
        return float(np.sqrt(np.sum(np.sort(self.deviations**2))))

    @once
    def se_z(self) -> float:
        """The standard error on Fisher's scale. It is infinite if a replicate is undefined."""
        if np.isnan(self.se):
            return np.inf
        if abs(self.estimate) == 1:
            return 0.0
        if np.abs(self.values).max() >= PERFECT:  # that scale has no room for such a replicate
            return self.se / (1 - self.estimate**2)
        size = self.cases.size[self.cases.stratum]
        gaps = np.arctanh(self.values) - np.arctanh(self.estimate)
        return float(np.sqrt(np.sum(gaps**2 * self.cases.copies * (size - 1) / size)))

    @once
    def floor(self) -> Walk | None:
        """The jackknife cannot imagine a pair of values that the sample lacks. Where that matters,
        the interval reaches at least as far as the score interval of the weighted table."""
        collapsed = self.se_z < 1e-9
        sparse = self._boundary or rare_answers(self.sample.margins, FEW_CASES)
        if not (collapsed or (self.widen and sparse)):
            return None
        n = max(min(self.cases.effective_n, self.cases.n_units if collapsed else np.inf), 3)
        weights, scale = self.cases.weight[:, None], n / self.margins[0].sum()
        margins = [totals[:, None] * scale for totals in self.margins]
        return Walk(self.statistic, self.table.stack(weights, n), margins, self.table(weights))

    @once
    def _boundary(self) -> bool:
        return at_the_boundary(self.statistic, self.stack)

    def reach(self, level: float) -> np.ndarray:
        """How far the interval extends below and above the estimate."""
        quantile, room = (
            stdtrit(self.cases.df, (1 + level) / 2),
            1 + self.estimate * np.array([1, -1]),
        )
        if np.isinf(self.se_z):
            return room
        z = np.arctanh(np.clip(self.estimate, -PERFECT, PERFECT))
        reach = np.abs(np.tanh(z + quantile * self.se_z * np.array([-1, 1])) - self.estimate)
        for side, direction in enumerate((-1, 1)):
            if self._boundary and direction * self.estimate > 0:  # The likeliest value lies there.
                reach[side] = room[side]
            elif self.floor:
                reach[side] = max(reach[side], self.floor.reach(direction, quantile))
        return np.minimum(reach, room)

    def tails(self) -> tuple[float, float]:
        """The tails at which the interval would reach zero."""
        size = abs(self.estimate)
        t = np.arctanh(min(size, PERFECT)) / max(self.se_z, 1e-300)
        if self.floor:
            t = min(t, self.floor.distance_to(-self.estimate))
        t *= np.sign(self.estimate)
        return stdtr(self.cases.df, t), stdtr(self.cases.df, -t)

    def fields(self, level: float) -> dict[str, Any]:
        """Those of a `ConfidenceInterval`."""
        down, up = self.reach(level).tolist()
        fit, misfit = model_fit(self.statistic, self.stack, self.estimate, not self.design.options)
        return {
            **described(self.sample, self.statistic),
            **fit,
            "estimate": self.estimate,
            "low": float(within_range(np.array(self.estimate - down))),
            "high": float(within_range(np.array(self.estimate + up))),
            "confidence_level": level,
            "interval": "widened_jackknife" if self.floor else "design_jackknife",
            "n_resamples": 0,
            "n_redrawn": 0,
            "estimand": self.design.estimand,
            "design": self._description(),
            "df": self.cases.df,
            "cautions": (*self._cautions(), *misfit),
        }

    @property
    def _units(self) -> str:
        return "clusters" if self.design.cluster else "cases"

    def _description(self) -> str:
        cases, text = self.cases, f"{self.cases.n_units:,} {self._units}"
        if cases.n_single:
            text += f" ({cases.n_single:,} more have a single case)"
        if self.design.strata:
            text += f" in {cases.n_strata:,} {'strata' if cases.n_strata > 1 else 'stratum'}"
        return text + ", with sampling weights" * bool(self.design.sampling_weights)

    def _cautions(self) -> Iterator[str]:
        cases, design = self.cases, self.design
        yield from self.remarks
        if np.isinf(self.se_z):
            yield (
                f"The correlation is undefined without one of the {self._units}, so it rests on "
                "that one alone and the data rule out no value."
            )
        elif self.se_z < 1e-9:
            yield (
                f"The estimate is the same without any of the {self._units}, so the standard error "
                "says nothing. The interval is that of a score test that counts each of them once."
            )
        elif rare_answers(self.sample.margins, FEW_CASES):
            yield "Few cases lie outside the commonest values of both variables, " + (
                "so the interval was widened, and its level is only approximate."
                if self.floor
                else "so this interval may be far too narrow. interval='auto' allows for that."
            )
        if cases.n_units < FEWEST_CLUSTERS:
            yield (
                f"With under {FEWEST_CLUSTERS} {self._units}, the interval's level is only "
                "approximate."
            )
        shares = np.bincount(cases.unit, cases.weight) / cases.weight.sum()
        if design.cluster and shares.max() > max(0.2, min(2.5 / cases.n_units, 0.6)):
            yield (
                f"One cluster carries {shares.max():.0%} of the weight, so the result depends on "
                "it, and the interval may be too narrow."
            )
        elif design.cluster and 1 / (shares @ shares) < min(0.7 * cases.n_units, MANY_CLUSTERS):
            yield (
                "The clusters differ much in size and a few carry most of the weight, so the "
                "interval may be too narrow."
            )
        if cases.heaviest_case > max(0.05, min(5 / self.sample.n, 0.5)):
            yield (
                f"One case has a weight that is {cases.heaviest_case:.0%} of the total, so the "
                "result depends on it, and the interval may be too narrow."
            )
        if cases.n_unplaced:
            yield (
                "Cases with no cluster, stratum or sampling weight were dropped "
                f"({cases.n_unplaced:,})."
            )
        if 0 < cases.labels_in_several_strata < 0.5:
            yield (
                "Some clusters occur in more than one stratum. They count as another cluster in "
                "each."
            )
        yield from about_the_values(self.sample, self.statistic)
        yield from about_skew(self.sample, self.statistic, self.margins)
