"""Numbers that may not be data: missing codes and totals. The other columns help to tell."""

import math
import re
from collections.abc import Iterable

import numpy as np

from corrlib._io.columns import FileColumn
from corrlib._io.missing_codes import suspected_codes

_PERCENTAGE_WORDS = re.compile(r"%|per ?cent|pct|prozent|porcent|pourcent", re.IGNORECASE)

_MAX_RATING = 10
_MAX_CASES_OF_A_RARE_RATING = 2  # More of them, beyond a gap, are a code whatever the scale.
_MIN_COLUMNS_ON_A_SCALE = 2

_MIN_TERMS_OF_A_TOTAL = 4  # The sum of fewer values is not pointed out as a total.
_MIN_COLUMNS_WITH_A_TOTAL = 2


def warn_of_doubtful_numbers(columns: Iterable[FileColumn]) -> None:
    numbers = {
        column: column.values
        for column in columns
        if isinstance(column.values, np.ndarray) and column.values.dtype.kind in "if"
    }
    _warn_of_missing_codes(numbers)
    _warn_of_totals(numbers)


def _warn_of_missing_codes(numbers: dict[FileColumn, np.ndarray]) -> None:
    codes_of = {}
    for column, values in numbers.items():
        description = f"{column.name} {column.record.label} {column.unit}"
        are_percentages = bool(_PERCENTAGE_WORDS.search(description))
        codes_of[column] = suspected_codes(values.astype(float), are_percentages)

    ratings = [column for column, values in numbers.items() if _are_ratings(values)]
    # The range of each column of ratings that is in no doubt.
    ranges = [
        (np.nanmin(numbers[column]), np.nanmax(numbers[column]))
        for column in ratings
        if not codes_of[column]
    ]
    for column, codes in codes_of.items():
        if not codes:
            continue
        if column in ratings and _is_rare_rating(numbers[column], codes, ranges, len(ratings)):
            continue
        kind = "suspected_code" if len(codes) == 1 else "suspected_codes"
        column.add_note(kind, codes=" and ".join(str(code) for code in codes))


def _are_ratings(values: np.ndarray) -> bool:
    present = values[~np.isnan(values)]
    if len(present) == 0 or present.min() < 0 or present.max() > _MAX_RATING:
        return False
    return bool(np.all(present == np.round(present)))


def _is_rare_rating(
    values: np.ndarray, codes: list[int], ranges: list[tuple[float, float]], n_ratings: int
) -> bool:
    """Whether the codes are rare, and lie on a scale that most of the file's ratings share."""
    if np.isin(values, codes).sum() > _MAX_CASES_OF_A_RARE_RATING:
        return False
    lowest = np.nanmin(values)
    n_covering = sum(low <= lowest and max(codes) <= high for low, high in ranges)
    return n_covering >= _MIN_COLUMNS_ON_A_SCALE and n_covering > n_ratings / 2


def _warn_of_totals(numbers: dict[FileColumn, np.ndarray]) -> None:
    """Point out a last row that is the sum of the others.

    Values of both signs have a small sum, which the last may equal by chance. Such a sum counts
    only if half of the columns end in theirs.
    """
    summed = [column for column, values in numbers.items() if _ends_in_its_sum(values)]
    is_shared = len(summed) >= max(_MIN_COLUMNS_WITH_A_TOTAL, len(numbers) / 2)
    for column in summed:
        if is_shared or _has_one_sign(numbers[column]):
            column.add_note("unlabelled_total", place=column.place, line=int(column.lines[-1]))


def _ends_in_its_sum(values: np.ndarray) -> bool:
    above = values[:-1]
    terms = above[np.abs(above) > 0].tolist()
    return len(terms) >= _MIN_TERMS_OF_A_TOTAL and math.isclose(sum(terms), values[-1])


def _has_one_sign(values: np.ndarray) -> bool:
    return not (np.any(values < 0) and np.any(values > 0))
