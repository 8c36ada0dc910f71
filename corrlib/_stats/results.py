"""What the public functions return, and how each result prints."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from corrlib._base.errors import InputError, check_between, check_choice
from corrlib._base.text import Printable, format_apa, format_p, format_percent
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.data.sample import Sample

if TYPE_CHECKING:
    import pandas


def described(sample: Sample, statistic: Statistic) -> dict[str, Any]:
    """The fields that every result has."""
    return {
        "method": statistic.method,
        "m": statistic.m,
        "top": statistic.top,
        "n": sample.n,
        "n_dropped": sample.n_dropped,
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    method: str
    m: int | None  # weighted Kendall only
    top: str | None  # top-weighted coefficients only
    n: int
    n_dropped: int  # cases left out for a missing value
    cautions: tuple[str, ...] = ()
    # Under a study design. A result without one has no columns for these.
    estimand: str = ""  # such as "controlling for 'age'"
    design: str = ""  # the units that the jackknife left out
    df: int | None = None

    def to_frame(self) -> "pandas.DataFrame":
        """The result as one row."""
        import pandas

        return pandas.DataFrame([self._row()])

    def _row(self) -> dict[str, Any]:
        row = {f.name: getattr(self, f.name) for f in fields(self) if f.compare}
        cautions = " ".join(row.pop("cautions"))
        for first, *others in (("design", "estimand", "df"), ("g2", "g2_df", "g2_pvalue")):
            if row.get(first) in ("", None):
                row = {name: row[name] for name in row if name not in (first, *others)}
        return {**row, "cautions": cautions}

    def _lines(self) -> list[str]:
        raise NotImplementedError

    def __str__(self) -> str:
        return str(Printable(repr(self)))

    def __repr__(self) -> str:
        about = [f"{definition_of(self.method).label} {self.estimand}".strip(), f"n = {self.n:,}"]
        about += [f"m = {self.m}"] if self.m else []
        about += [f"top = {self.top} values"] if self.top else []
        about += [f"{self.n_dropped:,} dropped for missing values"] if self.n_dropped else []
        lines = self._lines() + [f"jackknife over {self.design}{_freedom(self.df)}"] * bool(
            self.design
        )
        lines += [f"Caution: {caution}" for caution in self.cautions]
        return "\n  ".join([", ".join(about), *lines])


def _freedom(df: int | None) -> str:
    return f", df = {df:,}" if df else ""


def _resamples(count: int, redrawn: int) -> str:
    text = f", {count:,} resamples" if count else ""
    return text + (f", {redrawn:,} undefined ones redrawn" if redrawn else "")


@dataclass(frozen=True, kw_only=True, repr=False)
class StandardError(Result):
    se: float
    mean: float
    b0: int
    b1: int
    n_resamples: int
    n_redrawn: int
    pdb: float
    delta: float

    def _lines(self) -> list[str]:
        return [
            f"standard error {format_apa(self.se, 4)}, bootstrap mean {format_apa(self.mean, 4)}",
            f"three-step bootstrap (pdb = {self.pdb:g}, delta = {self.delta:g}): "
            f"B0 = {self.b0:,}, B1 = {self.b1:,}{_resamples(self.n_resamples, self.n_redrawn)}",
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class IdealStandardError(Result):
    se: float
    mean: float
    kurtosis: float  # excess
    monte_carlo_error: float  # of `se`; zero unless ties are broken at random
    n_resamples: int  # the distinct ones in which the coefficient is defined
    # The whole distribution. A value may be listed more than once.
    values: np.ndarray | None = field(default=None, compare=False)
    probabilities: np.ndarray | None = field(default=None, compare=False)

    def _lines(self) -> list[str]:
        error = self.monte_carlo_error
        return [
            f"standard error {format_apa(self.se, 4)}, bootstrap mean {format_apa(self.mean, 4)}, "
            f"excess kurtosis {self.kurtosis:z.3f}",
            f"ideal bootstrap over {self.n_resamples:,} distinct resamples, "
            + (f"random ties, Monte Carlo error {format_apa(error, 5)}" if error else "exact"),
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class ConfidenceInterval(Result):
    estimate: float
    low: float
    high: float
    confidence_level: float
    interval: str  # the method used; never "auto"
    n_resamples: int
    n_redrawn: int
    bootstrap_distribution: np.ndarray | None = field(default=None, compare=False)  # ascending
    # The fit of a polychoric correlation's model
    g2: float | None = None
    g2_df: int | None = None
    g2_pvalue: float | None = None

    def _lines(self) -> list[str]:
        lines = [
            f"estimate {format_apa(self.estimate)}, "
            f"{format_percent(self.confidence_level)} interval "
            f"[{format_apa(self.low)}, {format_apa(self.high)}] "
            f"({self.interval}{_resamples(self.n_resamples, self.n_redrawn)})"
        ]
        if self.g2_df == 0:
            lines.append("tetrachoric: a 2x2 table cannot test the latent normal model")
        elif self.g2_df:
            test = "untested under a design" if self.g2_pvalue is None else format_p(self.g2_pvalue)
            lines.append(
                f"fit of the latent normal model: G²({self.g2_df}) = {self.g2:.1f}, {test}"
            )
        return lines


@dataclass(frozen=True, kw_only=True, repr=False)
class Significance(Result):
    estimate: float
    pvalue: float
    null: str
    alternative: str
    exact: bool  # every arrangement was listed
    n_resamples: int
    n_redrawn: int
    null_distribution: np.ndarray | None = field(default=None, compare=False)  # ascending

    def critical_value(self, alpha: float, alternative: str = "greater") -> float:
        """The point of the null distribution that has a share `alpha` beyond it, in one tail."""
        check_between("alpha", alpha)
        upper = check_choice("alternative", alternative, ("less", "greater")) == "greater"
        if self.null_distribution is None:
            raise InputError(
                f"null={self.null!r} has no resampled distribution of the coefficient."
            )
        beyond = int(alpha * len(self.null_distribution) + 1e-9)
        return float(self.null_distribution[-1 - beyond if upper else beyond])

    def _lines(self) -> list[str]:
        how = ", exact" if self.exact else _resamples(self.n_resamples, self.n_redrawn)
        p = f"p = {self.pvalue:.4g}" if self.pvalue > 1e-300 else "p < 1e-300"
        return [f"estimate {format_apa(self.estimate)}, {p}, {self.alternative} ({self.null}{how})"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Correlation(ConfidenceInterval):
    pvalue: float
    null: str
    alternative: str
    exact: bool
    test_resamples: int = 0  # the random draws behind a p-value that is sampled
    se: float
    se_method: str  # "jackknife" or "bootstrap"

    def apa(self) -> str:
        """The result as a sentence in APA style."""
        definition = definition_of(self.method)
        options = [f"m = {self.m}"] if self.m else []
        options += [f"{self.top} values at the top"] if self.top else []
        name = definition.label + (f" ({', '.join(options)})" if options else "")
        name = "Tetrachoric correlation" if self.g2_df == 0 else name
        name += f", {self.estimand}," * bool(self.estimand)
        freedom = f"({self.n - 2})" if "t" in definition.tests and not self.design else ""
        widened = "widened " * (self.interval == "widened_jackknife")
        how = f" ({widened}jackknife over {self.design}{_freedom(self.df)})" * bool(self.design)
        remarks = ["one-tailed"] * (self.alternative != "two-sided")
        remarks += [f"Monte Carlo, {self.test_resamples:,} resamples"] * bool(self.test_resamples)
        about_p = f" ({'; '.join(remarks)})" if remarks else ""
        digits = next((d for d in range(2, 9) if self.high - self.low > 2 * 10**-d), 9)
        estimate, low, high = (format_apa(v, digits) for v in (self.estimate, self.low, self.high))
        return Printable(
            f"{name} was {definition.symbol}{freedom} = {estimate}, "
            f"{format_percent(self.confidence_level)} CI [{low}, {high}], "
            f"{format_p(self.pvalue)}{about_p}, N = {self.n:,}{how}."
        )

    def _lines(self) -> list[str]:
        how = ", exact" if self.exact else _resamples(self.test_resamples, 0)
        return [
            *super()._lines(),
            f"{format_p(self.pvalue)}, {self.alternative} ({self.null}{how})",
            f"standard error {format_apa(self.se)} ({self.se_method})",
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    difference: float  # first minus second
    low: float
    high: float
    pvalue: float
    first: float
    second: float
    confidence_level: float
    alternative: str
    interval: str  # the method, or the two, behind the limits of each correlation
    paired: bool

    def _lines(self) -> list[str]:
        return [
            f"{format_apa(self.first)} against {format_apa(self.second)}, "
            + ("in the same cases" if self.paired else "in independent groups"),
            f"difference {self.difference:z.3f}, {format_percent(self.confidence_level)} interval "
            f"[{self.low:z.3f}, {self.high:z.3f}] (Zou's method, from {self.interval})",
            f"{format_p(self.pvalue)}, {self.alternative}",
        ]
