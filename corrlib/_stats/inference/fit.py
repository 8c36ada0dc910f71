"""The fit to samples of independent cases."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from corrlib._base.errors import check_choice
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import stacked
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import Sample
from corrlib._stats.findings import Basis, Estimate, Interval, Source, Spread, Test
from corrlib._stats.inference.batch import Batch
from corrlib._stats.inference.intervals import (
    INTERVALS,
    choose_interval,
    limits,
    margins_of_error,
    method_used,
)
from corrlib._stats.inference.pvalues import (
    NULLS,
    formula_tails,
    null_of_no_correlation,
    run_tests,
    textbook_null,
)
from corrlib._stats.options import Options
from corrlib._stats.resampling.jackknife import can_jackknife
from corrlib._stats.resampling.parallel import computed_once


class IndependentFit:
    """The samples have one size and the same cells. Each gets the result that it would alone."""

    def __init__(
        self,
        samples: Sequence[Sample],
        statistic: Statistic,
        options: Options,
        pairs: Sequence[Pair] = (),  # that the samples came from, if they are to be checked
    ) -> None:
        self.statistic, self.options = statistic, options
        self.batch = Batch(
            cells=samples[0],
            counts=np.column_stack([sample.counts for sample in samples]),
            statistic=statistic,
            n_resamples=options.n_resamples,
            stream=options.stream,
            stream_numbers=[0] * len(samples),
        )
        sources = [Source(pair, options) for pair in pairs]
        self.estimates = [
            Estimate(sample, statistic, value, stacked(sample), source=source)
            for sample, value, source in zip_longest(
                samples, self.batch.estimates.tolist(), sources
            )
        ]

    @computed_once
    def method(self) -> str:
        """The interval's name, with `auto` settled."""
        batch = self.batch
        return choose_interval(self.options.interval, self.statistic, batch.n, batch.cells)

    def intervals(self) -> list[Interval]:
        batch, recipe, level = self.batch, INTERVALS[self.method], self.options.confidence_level
        low, high, collapsed = limits(batch, self.method, level)
        basis: Basis = "formula" if recipe.is_formula else "cases"
        return [
            Interval(
                method="unseen_share"
                if collapsed[number]
                else method_used(batch, self.method, number),
                basis="unseen_share" if collapsed[number] else basis,
                level=level,
                low=float(low[number]),
                high=float(high[number]),
                replicates=batch.bootstrap.values[number] if recipe.uses_bootstrap else None,
                n_redrawn=int(batch.bootstrap.n_redrawn[number]) if recipe.uses_bootstrap else 0,
                n_skipped=int(batch.jackknife.n_undefined[number]) if recipe.uses_jackknife else 0,
            )
            for number in range(batch.size)
        ]

    def tests(self) -> list[Test]:
        batch, options = self.batch, self.options
        if check_choice("null", options.null, NULLS) != "auto":
            return run_tests(batch, options.null, options.alternative, options.test_resamples)
        null = null_of_no_correlation(self.statistic, batch.n)
        tests = run_tests(batch, null, options.alternative, options.test_resamples)
        textbook = textbook_null(self.statistic)
        if textbook is None:
            return tests
        return [
            replace(test, textbook=formula_tails(batch, number, textbook))
            for number, test in enumerate(tests)
        ]

    def spreads(self) -> list[Spread]:
        """From the bootstrap if the interval ran one, or if the jackknife would be too slow."""
        batch = self.batch
        has_bootstrap = INTERVALS[self.method].uses_bootstrap
        if has_bootstrap or not can_jackknife(self.statistic, batch.stack.n_cells):
            return [Spread(float(row.std(ddof=1)), "bootstrap") for row in batch.bootstrap.values]
        return [Spread(error, "jackknife") for error in np.sqrt(batch.jackknife_variance).tolist()]

    def margins_of_error(self, level: float) -> np.ndarray:
        return margins_of_error(self.batch, self.method, level)

    def deviations(self) -> None:
        return None
