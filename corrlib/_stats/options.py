"""The options of a call, gathered and checked once."""

from dataclasses import dataclass, field
from numbers import Integral

from corrlib._base.errors import InputError, check_between, check_choice, check_int
from corrlib._stats.coefficients.catalogue import DEFINITIONS, Definition, definition_of
from corrlib._stats.coefficients.function import (
    FunctionStatistic,
    GuardedFunction,
    name_of_function,
)
from corrlib._stats.coefficients.polychoric import PolychoricStatistic
from corrlib._stats.coefficients.statistic import KernelStatistic, Statistic
from corrlib._stats.data.sample import Sample, Undefined
from corrlib._stats.designs.design import Design
from corrlib._stats.hints import Integer, Method
from corrlib._stats.resampling.bootstrap import MAX_RESAMPLES
from corrlib._stats.resampling.streams import Stream

ALTERNATIVES = ("two-sided", "less", "greater")
DESIGN_JACKKNIFE_NAMES = ("auto", "jackknife", "design_jackknife")  # as an interval or a null
PERMUTATIONS = 9999
GUARD_RESAMPLES = 2000  # at most, for the interval that guards a test which stands alone


@dataclass(frozen=True, kw_only=True)
class Options:
    """Whether an interval or a null suits the coefficient is checked when it is used."""

    method: Method
    stream: Stream
    m: Integer | None = None
    top: str = "low"
    ties: str = "average"
    design: Design = field(default_factory=Design)
    interval: str = "auto"
    confidence_level: float = 0.95
    n_resamples: int = 2000  # for a bootstrap interval
    null: str = "auto"
    alternative: str = "two-sided"
    test_resamples: int = PERMUTATIONS

    def __post_init__(self) -> None:
        if not callable(self.method):
            check_choice("method", self.method, DEFINITIONS)
        check_choice("top", self.top, ("low", "high"))
        check_choice("ties", self.ties, ("average", "random"))
        check_choice("alternative", self.alternative, ALTERNATIVES)
        self.design.check_suits(self.method_name)
        if self.m is not None and not self.definition.takes_m:
            raise InputError(f"m applies only to weighted_kendall, not to {self.method_name}.")
        textbook = ["fisher"] if self.design.has_textbook_test else []
        if self.design.given and self.interval not in (*DESIGN_JACKKNIFE_NAMES, *textbook):
            raise InputError(
                f"interval={self.interval!r} is not supported with {self.design.given[0]}=. "
                f"Use {' or '.join(map(repr, ['auto', 'jackknife', *textbook]))}."
            )

    @property
    def method_name(self) -> str:
        return name_of_function(self.method) if callable(self.method) else self.method

    @property
    def definition(self) -> Definition:
        return definition_of(self.method_name)

    @property
    def uses_design_jackknife(self) -> bool:
        """It is polychoric's default even with no design. Each case is then a sampling unit."""
        if self.design.given:
            return True
        return self.definition.latent and self.interval in DESIGN_JACKKNIFE_NAMES

    def statistic(self, n: int) -> Statistic:
        """The coefficient, for samples of n pairs."""
        name, definition = self.method_name, self.definition
        if callable(self.method):
            return FunctionStatistic(name, definition, function=GuardedFunction(self.method))
        if definition.latent:
            return PolychoricStatistic(name, definition)
        m = None
        if definition.takes_m:
            m = max(2, (n + 1) // 2) if self.m is None else _check_m(self.m, n)
        return KernelStatistic(
            name,
            definition,
            m,
            top=self.top if definition.top_weighted else None,
            random_ties=self.ties == "random" and definition.for_untied_ranks,
        )

    def prepare(self, sample: Sample) -> tuple[Sample, Statistic]:
        """The coefficient for this sample, and the sample in the form that it takes."""
        statistic = self.statistic(sample.n)
        oriented = statistic.orient(sample)
        statistic.check(oriented)
        return oriented, statistic


def _check_m(m: object, n: int) -> int:
    """An m that is too large for one pair of a matrix may suit the others."""
    if isinstance(m, Integral) and int(m) > n:
        raise Undefined(f"m must be a whole number from 2 to {n:,}, the number of pairs, not {m}.")
    return check_int("m", m, 2, n)


def check_level(confidence_level: object) -> float:
    return check_between("confidence_level", confidence_level)


def check_resamples(n_resamples: object) -> int:
    return check_int("n_resamples", n_resamples, 2, MAX_RESAMPLES)
