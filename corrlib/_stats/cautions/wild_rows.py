"""Do a few rows decide the result? They may be wild cases, totals, or a code for no answer."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corrlib._base.notes import Note, Remedy
from corrlib._base.text import join_words
from corrlib._stats.cautions.recomputing import (
    as_given,
    both_values,
    changes_enough,
    quote,
    recompute,
    rows_in_use,
)
from corrlib._stats.data.sample import Sample
from corrlib._stats.data.variables import Variable
from corrlib._stats.findings import Estimate, Finding, Source
from corrlib._stats.inference.batch import MAX_RATING_VALUES

MIN_PAIRS = 8  # Among fewer, any case can decide.
QUARTILES = np.array([0.25, 0.5, 0.75])
FAR_OUT = 3  # interquartile ranges beyond a quartile, which is Tukey's outer fence
MIN_GAP = 0.5  # before a wild value, as a share of the distance from the median to the gap

# A repeated value at either end may be a code if its gap is so many times any near it.
CODE_GAP, COMMON_CODE_GAP = 3, 2
MIN_CASES_OF_COMMON_CODE, MAX_SHARE_OF_COMMON_CODE = 4, 0.2
SPIKE = 5  # Amid measurements, a code is this many times as common as any other value.
MIN_GAP_TO_RANKS = 0.25  # Pearson's r and Spearman's rho differ a little on any skewed data.
MAX_CODES = 3
MAX_ROWS_NAMED = 12
SAME_VALUE = 0.02  # Two estimates this close tell the same story.


class _Fences(NamedTuple):
    lower: float  # quartile
    median: float
    upper: float
    spread: float

    @classmethod
    def of(cls, scores: np.ndarray, totals: np.ndarray) -> "_Fences":
        """If one value fills the middle half, the spread is that of the distinct values."""
        cumulative = totals.cumsum()
        lower, median, upper = scores[cumulative.searchsorted(cumulative[-1] * QUARTILES)].tolist()
        spread = upper - lower or scores[3 * len(scores) // 4] - scores[len(scores) // 4]
        return cls(lower, median, upper, spread)

    def exclude(self, scores: np.ndarray) -> np.ndarray:
        reach = FAR_OUT * self.spread
        return (scores < self.lower - reach) | (scores > self.upper + reach)


class Suspects(NamedTuple):
    """The values of one variable that do not belong with the rest."""

    side: int  # 0 for x, and 1 for y
    variable: Variable
    values: np.ndarray
    are_codes: bool
    farthest: float

    @property
    def rows(self) -> np.ndarray:
        return np.isin(self.variable.values, self.values)


def few_rows_decide(finding: Finding) -> Iterator[Note]:
    estimate, interval, source = finding.estimate, finding.interval, finding.estimate.source
    if not (source and interval) or estimate.sample.n < MIN_PAIRS:
        return
    suspects = _suspects(source, as_given(estimate))
    if not (estimate.statistic.depends_on_values or _are_wild_together(suspects)):
        suspects = [each for each in suspects if each.are_codes]  # Ranks tame a mere outlier.
    rest = _without(source, suspects) if suspects else None
    if rest and changes_enough(estimate.value, rest.value, interval.low, interval.high):
        yield _note(estimate, source, *_fewest_suspects(source, suspects, rest))


def long_tail(finding: Finding) -> Iterator[Note]:
    """With no gap to tell them from the rest, the largest values may still decide Pearson's r."""
    estimate, source = finding.estimate, finding.estimate.source
    sample = estimate.sample
    if not (source and estimate.statistic.definition.uses_values) or sample.n < MIN_PAIRS:
        return
    for name, scores, totals in zip(sample.names, sample.scores, sample.margins, strict=True):
        if len(scores) > MAX_RATING_VALUES and _Fences.of(scores, totals).exclude(scores).any():
            of_ranks = recompute(source, method="spearman")
            if of_ranks and abs(estimate.value - of_ranks.value) >= MIN_GAP_TO_RANKS:
                facts = both_values(estimate.value, of_ranks.value)
                yield Note("long_tail", facts, name, Remedy("method", "spearman"))
            return


def without_wild_rows(source: Source, sample: Sample) -> Estimate | None:
    """The estimate from the other rows, if any look wild."""
    suspects = _suspects(source, sample)
    return _without(source, suspects) if suspects else None


def _suspects(source: Source, sample: Sample) -> list[Suspects]:
    suspects = []
    for side, variable in enumerate((source.pair.x, source.pair.y)):
        scores, totals = sample.scores[side], sample.margins[side]
        if variable.categories or len(scores) < 3:
            continue
        levels = np.flatnonzero(_wild(scores, totals) | _possible_codes(scores, totals))
        if len(levels):
            values = (sample.x_values, sample.y_values)[side][levels]
            are_codes = len(levels) <= MAX_CODES and totals[levels].sum() >= 2 * len(levels)
            farthest = values[np.abs(scores[levels] - np.median(scores)).argmax()]
            suspects.append(Suspects(side, variable, values, are_codes, farthest.item()))
    return suspects


def _wild(scores: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The levels beyond a wide gap, if most of them are far out."""
    fences, wild = _Fences.of(scores, totals), np.zeros(len(scores), bool)
    if not fences.exclude(scores[[0, -1]]).any():
        return wild
    above, below = np.flatnonzero(scores >= fences.median), np.flatnonzero(scores <= fences.median)
    for outwards in (above, below[::-1]):
        distance = np.abs(scores[outwards] - fences.median)
        is_wide = np.diff(distance) >= np.maximum(MIN_GAP * distance[:-1], fences.spread)
        for gap in np.flatnonzero(is_wide):
            beyond = outwards[gap + 1 :]
            if fences.exclude(np.median(scores[beyond])):
                wild[beyond] = True
                break
    return wild


def _possible_codes(scores: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The levels that are repeated, and either stand apart at an end or pile up in the middle."""
    is_code, n = np.zeros(len(scores), bool), totals.sum()
    gaps, half = np.diff(scores), max(len(scores) // 2, 2)
    for end, inwards in ((0, gaps), (-1, gaps[::-1])):
        if 2 <= totals[end] < n / 2:
            is_common = MIN_CASES_OF_COMMON_CODE <= totals[end] <= MAX_SHARE_OF_COMMON_CODE * n
            ratio = COMMON_CODE_GAP if is_common else CODE_GAP
            is_code[end] = inwards[0] >= ratio * inwards[1:half].max()
    commonest = int(totals.argmax())
    is_inside = 0 < commonest < len(scores) - 1
    if is_inside and len(scores) > MAX_RATING_VALUES:
        least = SPIKE * np.delete(totals, commonest).max()
        is_code[commonest] = least <= totals[commonest] < n / 2
    return is_code


def _are_wild_together(suspects: list[Suspects]) -> bool:
    """As a total or a stray row is."""
    return len(suspects) == 2 and 2 * np.sum(suspects[0].rows & suspects[1].rows) > np.sum(
        _rows_of(suspects)
    )


def _rows_of(suspects: list[Suspects]) -> np.ndarray:
    return np.logical_or.reduce([each.rows for each in suspects])


def _without(source: Source, suspects: list[Suspects]) -> Estimate | None:
    return recompute(source, source.pair._replace(group=rows_in_use(source) & ~_rows_of(suspects)))


def _fewest_suspects(
    source: Source, suspects: list[Suspects], rest: Estimate
) -> tuple[list[Suspects], Estimate]:
    """One variable alone takes the blame if the other's rows make little further difference."""
    if len(suspects) > 1 and not all(each.are_codes for each in suspects):
        for each in sorted(suspects, key=lambda each: not each.are_codes):
            alone = _without(source, [each])
            if alone and abs(alone.value - rest.value) < SAME_VALUE:
                return [each], alone
    return suspects, rest


def _note(estimate: Estimate, source: Source, suspects: list[Suspects], rest: Estimate) -> Note:
    facts = both_values(estimate.value, rest.value) | {"n": rest.sample.n}
    column = suspects[0].variable.name
    if source.pair.is_table or all(each.are_codes for each in suspects):
        codes = [(each.side, [quote(value) for value in each.values]) for each in suspects]
        where = [
            f"{each.variable.name} is {' or '.join(values)}"
            for each, (_, values) in zip(suspects, codes, strict=True)
        ]
        return Note("code_decides", facts | {"codes": codes, "where": " or ".join(where)}, column)

    positions = np.flatnonzero(rows_in_use(source) & _rows_of(suspects)).tolist()
    facts["farthest"] = quote(suspects[0].farthest)
    if len(positions) > MAX_ROWS_NAMED:
        return Note("rows_decide", facts | {"rows": f"{len(positions):,} rows"}, column)
    subject = "the rows at positions" if len(positions) > 1 else "the row at position"
    rows = f"{subject} {join_words([str(place) for place in positions])} (counting from 0)"
    return Note("rows_decide", facts | {"rows": rows, "positions": positions}, column)
