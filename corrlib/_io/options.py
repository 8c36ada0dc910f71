"""The options of `read_table`, checked and put into one form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

from corrlib._base.errors import InputError, check_choice, check_int
from corrlib._io.cells import Cell, cell_text, clean_cell
from corrlib._io.grid import SIZE_LIMITS
from corrlib._stats.data.languages import normal_form

Labels = str | float | Iterable[str | float]  # A single label needs no list around it.


@dataclass(frozen=True)
class ReadingOptions:
    """Every label in here has been cleaned as a file's cells are, so that the two compare."""

    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: int | None
    skip: list[int] | None
    orders: dict[str, list[Cell]]
    excluded: dict[str, list[Cell]]
    missing_by_column: dict[str, list[Cell]]
    missing_everywhere: list[Cell]
    scales: list[list[Cell]]
    limit_factor: float | None

    def missing_in(self, column: str) -> list[Cell]:
        return self.missing_by_column.get(column, self.missing_everywhere)

    def named_columns(self) -> list[str]:
        return [*self.orders, *self.missing_by_column, *self.excluded]

    def declared_labels(self) -> set[str]:
        """The normal forms of the labels that the options show to be data, and not headings."""
        lists = [
            self.missing_everywhere,
            *self.missing_by_column.values(),
            *self.orders.values(),
            *self.scales,
        ]
        return {normal_form(cell_text(label)) for labels in lists for label in labels}


def check_reading_options(
    *,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
    header: int | None,
    skip: int | Iterable[int] | None,
    missing: Labels | Mapping[str, Labels] | None,
    order: Mapping[str, Labels] | None,
    scales: Iterable[Iterable[str | float]] | None,
    exclude: Mapping[str, Labels] | None,
    limit_factor: float | None,
) -> ReadingOptions:
    """Refuse what is wrong with the options whatever the file may hold."""
    max_line = SIZE_LIMITS["rows"]
    if decimal is not None:
        check_choice("decimal", decimal, [".", ","])
    if header is not None:
        check_int("header", header, 0, max_line)
    if skip is not None:
        skip = [check_int("A line to skip", line, 1, max_line) for line in _as_list(skip)]
    if limit_factor is not None and not _is_share(limit_factor):
        raise InputError(
            f"The limit_factor option must be a number from 0 to 1, not {limit_factor!r}."
        )
    for name, text in (("encoding", encoding), ("delimiter", delimiter)):
        if not isinstance(text, str | None):
            raise InputError(f"The {name} option must be text, not {text!r}.")
    for name, by_column in (("order", order), ("exclude", exclude)):
        if not isinstance(by_column, Mapping | None):
            raise InputError(f"The {name} option must map each column to a list of its answers.")

    if isinstance(missing, Mapping):
        missing_by_column, missing_everywhere = _clean_by_column(missing), []
    else:
        missing_by_column, missing_everywhere = {}, _clean_labels(missing)
    clean_scales = [_clean_labels(scale) for scale in _as_list(scales)]
    if any(len(scale) < 2 for scale in clean_scales):
        raise InputError("The scales option takes a list of scales, each with two answers or more.")
    return ReadingOptions(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        skip=skip,
        orders=_clean_by_column(order or {}),
        excluded=_clean_by_column(exclude or {}),
        missing_by_column=missing_by_column,
        missing_everywhere=missing_everywhere,
        scales=clean_scales,
        limit_factor=None if limit_factor is None else float(limit_factor),
    )


def refuse_options(kind_of_file: str, **options: object) -> None:
    """Refuse any of these options that was given."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"The {name} option does not apply to {kind_of_file}.")


def _is_share(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= 1


def _as_list(values: object) -> list[object]:
    """A single value may be given without its list."""
    if values is None:
        return []
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(values)
    return [values]


def _clean_labels(labels: object) -> list[Cell]:
    return [clean_cell(label) for label in _as_list(labels)]


def _clean_by_column(option: Mapping[str, Labels]) -> dict[str, list[Cell]]:
    return {str(name): _clean_labels(labels) for name, labels in option.items()}
