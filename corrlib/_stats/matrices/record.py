"""What a matrix knows beyond its rows. A DataFrame carries it in `attrs`, as plain values."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class VariableSummary:
    """One variable in one group. With fewer than two cases it has `n` alone."""

    group: str | None
    name: Any
    n: int
    mean: float | None = None
    sd: float | None = None
    quartiles: list[float] | list[str] | None = None  # words, for ordered answers


@dataclass(frozen=True)
class MatrixRecord:
    tests: int | None = None  # how many p-values were adjusted together; None if that is lost
    missing: str = "pairwise"
    variables: tuple[VariableSummary, ...] = ()
    within: bool = False  # the correlations are within clusters
    partial: bool = False  # they control for covariates

    def to_attrs(self) -> dict[str, Any]:
        variables = [
            {
                name: value
                for name, value in asdict(v).items()
                if value is not None or name == "group"
            }
            for v in self.variables
        ]
        attrs = {"tests": self.tests, "missing": self.missing, "variables": variables}
        if self.within or self.partial:
            attrs |= {"within": self.within, "partial": self.partial}
        return attrs

    @classmethod
    def of(cls, table: "pandas.DataFrame") -> "MatrixRecord":
        """The record of a matrix. One that was saved as CSV has lost all that no column holds."""
        attrs = table.attrs
        estimands = table["estimand"].dropna() if "estimand" in table else []
        estimand = next(iter(estimands), "")
        return cls(
            tests=attrs.get("tests"),
            missing=attrs.get("missing", "pairwise"),
            variables=tuple(VariableSummary(**summary) for summary in attrs.get("variables", ())),
            within=attrs.get("within", estimand.startswith("within")),
            partial=attrs.get("partial", "controlling" in estimand),
        )
