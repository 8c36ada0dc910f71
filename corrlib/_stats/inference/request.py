"""The options of a call, gathered once, and the choice of how to answer it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrlib._base.errors import InputError, check_between, check_int
from corrlib._stats.coefficients.statistic import Method, as_statistic, prepare
from corrlib._stats.data.columns import as_column, check_paired
from corrlib._stats.data.sample import MOST_PAIRS, given_columns
from corrlib._stats.designs.cases import Cases
from corrlib._stats.designs.design import Design
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.replicated import Replicated
from corrlib._stats.resampling.bootstrap import MOST_RESAMPLES
from corrlib._stats.resampling.streams import Stream

BY_DESIGN = ("auto", "jackknife", "design_jackknife")  # the names that a design's interval takes


@dataclass(frozen=True)
class Request:
    method: Method
    stream: Stream
    design: Design
    weights: Any = None
    m: int | None = None
    top: str = "low"
    interval: str = "auto"
    confidence_level: float = 0.95
    n_resamples: int = 2000

    def __post_init__(self) -> None:
        statistic = as_statistic(self.method, MOST_PAIRS, None, self.top)
        self.design.check_suits(statistic)
        check_between("confidence_level", self.confidence_level)
        check_resamples(self.n_resamples)
        if self.design.options and self.interval not in BY_DESIGN:
            raise InputError(
                f"interval={self.interval!r} is not supported with {self.design.options[0]}=. "
                "Use 'auto' or 'jackknife'."
            )

    @property
    def by_design(self) -> bool:
        """Whether the answer comes from a design's jackknife, where each case may be a unit."""
        latent = as_statistic(self.method, MOST_PAIRS).definition.latent
        return bool(self.design.options or (latent and self.interval in BY_DESIGN))

    def evidence(
        self, x: Any, y: Any, table: Any = None, rows: np.ndarray | None = None
    ) -> Evidence | Replicated:
        """What is known of one correlation, in all the rows or in a group of them."""
        if table is not None and self.design.options:
            raise InputError(
                f"table= is not supported with {self.design.options[0]}=. Give x and y."
            )
        x, y, weights = given_columns(x, y, self.weights, table)
        counts = None if weights is None else as_column(weights, "weights")
        if self.by_design:
            cases = Cases(x, y, self.design, counts, rows)
            statistic = as_statistic(self.method, cases.sample.n, self.m, self.top)
            statistic.ready(cases.sample)
            return Replicated(cases, statistic, self.design, self.interval == "auto")
        if rows is not None:
            check_paired([x, y, *filter(None, [counts])])
            x, y, counts = x.only(rows), y.only(rows), counts and counts.only(rows)
        sample, statistic = prepare(x, y, self.method, counts, None, self.m, self.top)
        return Evidence(sample, statistic, self.n_resamples, self.stream)


def check_resamples(n_resamples: int) -> int:
    return check_int("n_resamples", n_resamples, 2, MOST_RESAMPLES)
