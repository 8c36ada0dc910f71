"""Which of a file's columns to correlate, why not the others, and what to warn of."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io.cells import check_column_name, quote
from corrlib._io.numbers import is_number
from corrlib._io.record import ReadingRecord, last_sentence, without_attrs
from corrlib._io.sentences import (
    make_note,
    reason_sentence,
    sentence,
    sentence_with_subject,
    shared_sentences,
)
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.data.variables import check_no_detection_limits

_MIN_COLUMNS = 2
_MAX_COLUMNS = 200
_MIN_VALUES = 3  # Two points always lie on a line.
_MAX_CATEGORIES = 12  # Text with more distinct answers is taken for free text.
_MAX_NAMES_IN_A_WARNING = 8
_MAX_REASONS_IN_AN_ERROR = 3

# A covariate with a problem is taken for numbers if at least this share of it is numbers.
_MIN_SHARE_OF_NUMBERS = 0.5

# An identifier suggests clusters if it has this many values, and fewer than this for each row.
_MIN_CLUSTERS = 3
_MAX_CLUSTERS_PER_ROW = 0.8

# A clock, or a count with gaps, rises from one row to the next except where a session begins.
_MIN_SHARE_OF_RISES = 0.8
_MIN_ROWS_FOR_RISES = 8
_TRIAL_NAME = re.compile(r"trials?[\W_]*(index|number|num|no|nr|n|thisn)?", re.IGNORECASE)
_CLOCK_NAME = re.compile(r"elapsed|time_?stamp|clock|\.(started|stopped)$", re.IGNORECASE)

_WEIGHT_ROLES = ("weights", "sampling_weights")
_FREQUENCY_NAMES = ("freq", "frequency", "count", "n")
_PERSON = "participant|respondent|subject|student|patient|person|case|record|user"
_CLUSTER_NAME = re.compile(rf"({_PERSON}|study|)[\W_]*id", re.IGNORECASE)
_IDENTIFIER_NAME = re.compile(r"(?i:(?<![^\W_])id$|^id[\W_])|[a-z]I[Dd]$")
# These name an identifier only if every value is equally common: "subject" may also be a rating.
_POSSIBLE_IDENTIFIER_NAME = re.compile(
    rf"({_PERSON}|row|obs|serial)[\W_]*(id|no|nr|num|number|names?)?\W*|no\.?|nr\.?|#|unnamed: 0",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Selection:
    """The use that is made of each column of a table, as `select` returns it.

    Attributes
    ----------
    names : list of str
        The columns to correlate. Any that were given as `against` come last.
    roles : dict of str to str
        For each other column in use, the option that named it, such as `"cluster"`.
    left_out : dict of str to str
        For each of the rest, why it is not used, as a sentence without its subject.
    warnings : list of str
        Whatever could change a result, as sentences.

    Examples
    --------
    >>> import pandas as pd
    >>> from corrlib import analysis
    >>> frame = pd.DataFrame({"a": [3, 1, 2], "b": [5, 4, 9], "c": [2, 7, 1], "w": [2, 1, 1]})
    >>> chosen = analysis.select(frame, "a", "b", weights="w")
    >>> chosen.names, chosen.roles, chosen.left_out
    (['a', 'b'], {'w': 'weights'}, {'c': 'was not named.'})
    """

    names: list[str]
    roles: dict[str, str]
    left_out: dict[str, str]
    warnings: list[str]


def rejected_columns(chosen: Selection) -> dict[str, str]:
    """The columns that were left out for what they are, and not just because others were named."""
    not_named = reason_sentence(make_note("not_named"))
    return {name: reason for name, reason in chosen.left_out.items() if reason != not_named}


def select(
    frame: pd.DataFrame,
    x: str = "",
    y: str = "",
    columns: Sequence[str] = (),
    against: Sequence[str] = (),
    *,
    method: str = "",
    **others: str | Sequence[str],
) -> Selection:
    """Choose the columns to correlate: those that are named, or else every usable one.

    Parameters
    ----------
    frame : pandas.DataFrame
        A table from `corrlib.read_table`, whose `attrs` say what the reader found.
    x, y : str, default ""
        The two columns of a single pair. Give both or neither.
    columns : sequence of str, default ()
        The columns of a matrix, in place of `x` and `y`. With none of the three, every usable
        column is chosen.
    against : sequence of str, default ()
        Further columns, against which the others are to be correlated. It cannot go with `x` and
        `y`.
    method : str, default ""
        The coefficient that is to be computed. If it is `"pearson"`, a column with detection
        limits, such as `<0.5`, is refused.
    **others : str or sequence of str
        The columns with another role, by the option that gives it: `weights`, `sampling_weights`,
        `cluster`, `strata`, `covariates`, `factors` or `by`. An empty name is ignored.

    Returns
    -------
    Selection
        The columns to correlate, the roles of others, the reason for leaving out each of the rest,
        and the warnings that bear on this choice.

    Raises
    ------
    InputError
        If a column is unknown or named twice, if one that must hold numbers or ordered answers
        does not, if one that needs values has detection limits, or if there are fewer than 2 or
        more than 200 to correlate.

    See Also
    --------
    variables : The choice, and how each column was read, as a table.
    reading_notes : The same in a few lines.

    Notes
    -----
    A usable column holds at least three numbers or ordered answers, which are not all the same.
    Identifiers, a survey tool's own records, weights and codes for unordered categories are used
    only if they are named. So is a column that counts the rows or the trials, or is the clock of an
    experiment, unless there is nothing else to correlate.

    Examples
    --------
    >>> import pandas as pd
    >>> from corrlib import analysis
    >>> frame = pd.DataFrame(
    ...     {"id": [11, 14, 17, 19], "hours": [7, 5, 6, 8], "mood": [4, 1, 3, 3], "wave": 1}
    ... )
    >>> chosen = analysis.select(frame)
    >>> chosen.names
    ['hours', 'mood']
    >>> chosen.left_out
    {'id': 'looks like an identifier. Name it to use it.', 'wave': 'is constant.'}
    """
    if bool(x) != bool(y) or (x and (columns or against)):
        raise InputError("Give both x and y, or a list of columns, or neither.")
    record, table = ReadingRecord.of(frame), without_attrs(frame)
    named = [x, y] if x else list(columns)
    role_pairs = _pair_with_roles(others)
    roles = dict(role_pairs)
    in_use = [*named, *against, *roles]
    _check_names(in_use, list(table))
    _check_are_ordered(table, record, role_pairs, [*named, *against])

    rest = [name for name in table if name not in in_use]
    if named:
        names = named
        reasons = {name: make_note("not_named", name) for name in rest}
        counter_warnings: list[Note] = []
    else:
        n_needed = _MIN_COLUMNS - 1 if against else _MIN_COLUMNS
        names, reasons, counter_warnings = _find_usable(table, record, rest, n_needed)
        if len(names) < n_needed:
            raise InputError(_explain_too_few(frame, record, reasons))
    names = [*names, *against]
    if not _MIN_COLUMNS <= len(names) <= _MAX_COLUMNS:
        raise InputError(
            f"A report takes from {_MIN_COLUMNS} to {_MAX_COLUMNS} columns, not {len(names):,}. "
            "Choose them with the columns option."
        )
    _check_have_values(table, names, roles, method)

    warnings = _reading_warnings(record, names, roles)
    warnings += [sentence(note) for note in counter_warnings]
    warnings += [sentence(note) for note in _design_warnings(table, names, roles)]
    left_out = {name: reason_sentence(reason) for name, reason in reasons.items()}
    return Selection(names, roles, left_out, warnings)


# The columns that were named


def _pair_with_roles(others: Mapping[str, str | Sequence[str]]) -> list[tuple[str, str]]:
    """Each column that has a role, with that role. One with two roles comes twice."""
    pairs = []
    for role, given in others.items():
        names = [given] if isinstance(given, str) else given
        pairs += [(name, role) for name in names if name]
    return pairs


def _check_names(in_use: list[str], available: list[str]) -> None:
    for name in in_use:
        check_column_name(name, available)
        if in_use.count(name) > 1:
            raise InputError(f"Column {quote(name)} is named twice.")


def _check_are_ordered(
    table: pd.DataFrame,
    record: ReadingRecord,
    role_pairs: list[tuple[str, str]],
    correlated: list[str],
) -> None:
    """Refuse text where numbers or ordered answers are needed."""
    in_roles = [name for name, role in role_pairs if _role_needs_order(table, record, name, role)]
    for name in [*in_roles, *correlated]:
        if not _has_order(table[name]):
            reason = record.column(name).problem
            if reason is None:
                reason = _why_text_is_unusable(table, record, name)
            raise InputError(sentence_with_subject(reason))


def _check_have_values(
    table: pd.DataFrame, names: list[str], roles: Mapping[str, str], method: str
) -> None:
    """Refuse detection limits in Pearson's r, and in a covariate, which would become a factor."""
    uses = {name: "a covariate" for name, role in roles.items() if role == "covariates"}
    coefficient = definition_of(method)
    if coefficient.uses_values:
        uses |= dict.fromkeys(names, coefficient.label)
    for name, use in uses.items():
        if table[name].dtype == "category":
            categories = [str(label) for label in table[name].cat.categories]
            check_no_detection_limits(f"Column {quote(name)}", categories, use)


def _role_needs_order(table: pd.DataFrame, record: ReadingRecord, name: str, role: str) -> bool:
    """A covariate may be text, but numbers with a slip among them must not become a factor."""
    if role == "covariates" and record.column(name).problem:
        share_of_numbers = table[name].dropna().map(is_number).mean()
        return bool(share_of_numbers >= _MIN_SHARE_OF_NUMBERS)
    return role in _WEIGHT_ROLES


# The columns that can be used without being named


def _find_usable(
    table: pd.DataFrame, record: ReadingRecord, candidates: list[str], n_needed: int
) -> tuple[list[str], dict[str, Note], list[Note]]:
    """The usable columns, the reason against each of the others, and any warnings."""
    reasons = {name: _why_left_out(table, record, name) for name in candidates}
    usable = [name for name in candidates if reasons[name] is None]
    counters = _find_counters(table, usable)
    warnings = []
    if len(usable) - len(counters) >= n_needed:
        usable = [name for name in usable if name not in counters]
        for name, kind in counters.items():
            reasons[name] = make_note(kind, name)
    else:  # They may be ranks or times, and there is nothing else to correlate.
        warnings = [make_note(f"{kind}_used", name) for name, kind in counters.items()]
    left_out = {name: reason for name, reason in reasons.items() if reason}
    return usable, left_out, warnings


def _why_left_out(table: pd.DataFrame, record: ReadingRecord, name: str) -> Note | None:
    aside = record.column(name).aside
    if aside:
        return aside
    if not _has_order(table[name]):
        return _why_text_is_unusable(table, record, name)
    values = table[name].dropna()
    if len(values) < _MIN_VALUES:
        return make_note("too_few_values", name, min_values=_MIN_VALUES)
    if (values == values.iloc[0]).all():
        return make_note("constant", name)
    if _is_identifier(table, name, values):
        return make_note("identifier", name)
    return None


def _has_order(column: pd.Series) -> bool:
    return column.dtype == "category" or pd.api.types.is_numeric_dtype(column)


def _why_text_is_unusable(table: pd.DataFrame, record: ReadingRecord, name: str) -> Note:
    if record.column(name).problem:
        return make_note("unreadable", name)
    values = table[name].dropna()
    answers = values.unique()
    if len(answers) == 1:
        return make_note("constant", name)
    if len(answers) > _MAX_CATEGORIES or len(answers) == len(values):
        return make_note("free_text", name)  # It may be a name or an address, so none is shown.
    return make_note("unordered_text", name, answers=quote(*answers))


def _is_identifier(table: pd.DataFrame, name: str, values: pd.Series) -> bool:
    """Whether the column has the name of an identifier, and holds whole numbers."""
    # R and pandas leave their column of row names without a heading.
    may_be_row_names = name == "column 1" and "column 2" not in table
    may_identify = may_be_row_names or _POSSIBLE_IDENTIFIER_NAME.fullmatch(name)
    if _IDENTIFIER_NAME.search(name) or (may_identify and values.value_counts().nunique() == 1):
        return bool(values.dtype != "category" and (values % 1 == 0).all())
    return False


def _find_counters(table: pd.DataFrame, names: list[str]) -> dict[str, str]:
    """The columns that only keep the order of the rows, each with the kind of its note."""
    numeric = [name for name in names if table[name].dtype.kind in "if"]
    clocks = [name for name in numeric if _CLOCK_NAME.search(name) and _mostly_rises(table[name])]
    kinds = {}
    for name in numeric:
        column = table[name]
        is_named_for_trials = _TRIAL_NAME.fullmatch(name) and _mostly_rises(column)
        restarts_with_a_clock = any(_restarts_with(column, table[clock]) for clock in clocks)
        if name in clocks:
            kinds[name] = "clock"
        elif _counts_rows(column) or is_named_for_trials or restarts_with_a_clock:
            kinds[name] = "row_counter"
    return kinds


def _counts_rows(column: pd.Series) -> bool:
    return column.dtype.kind == "i" and column.iloc[0] in (0, 1) and all(np.diff(column) == 1)


def _restarts_with(column: pd.Series, clock: pd.Series) -> bool:
    """Whether the column counts on while the clock runs, and starts again when it does.

    With no clock, such a count may be a month, a dose or a team's seed.
    """
    counts = column.to_numpy(float)
    is_reset = np.diff(clock.to_numpy(float)) < 0
    expected = np.where(is_reset, counts[0], counts[:-1] + 1)
    return bool(is_reset.any() and np.array_equal(counts[1:], expected))


def _mostly_rises(column: pd.Series) -> bool:
    values = column.dropna().to_numpy(float)
    if len(values) < _MIN_ROWS_FOR_RISES:
        return False
    return bool(np.mean(np.diff(values) > 0) >= _MIN_SHARE_OF_RISES)


def _explain_too_few(frame: pd.DataFrame, record: ReadingRecord, reasons: dict[str, Note]) -> str:
    """The first few causes of having too little to correlate, or else the reader's last note."""
    causes = [sentence_with_subject(problem) for problem in record.problems.values()]
    causes += [f"Left out: {name!r} {reason_sentence(reason)}" for name, reason in reasons.items()]
    last_note = last_sentence(frame)
    if last_note and not causes:
        causes = [last_note]
    return " ".join(
        ["The file has fewer than two usable columns.", *causes[:_MAX_REASONS_IN_AN_ERROR]]
    )


# The warnings


def _reading_warnings(
    record: ReadingRecord, names: list[str], roles: Mapping[str, str]
) -> list[str]:
    """The reader's warnings about the file, about the numbers in use, and about an idle weight."""
    by_column = {}
    for name, column in record.columns.items():
        role = roles.get(name)
        if column.is_weight:
            is_concerned = role not in _WEIGHT_ROLES
        else:
            is_concerned = name in names or role in (*_WEIGHT_ROLES, "covariates")
        if is_concerned:
            by_column[name] = column.warnings
    on_the_file = [sentence(note) for note in record.warnings]
    return on_the_file + shared_sentences(by_column, _MAX_NAMES_IN_A_WARNING)


def _could_be_counts(column: pd.Series) -> bool:
    if not pd.api.types.is_numeric_dtype(column):
        return False
    values = column.dropna().to_numpy(float)
    return bool(np.all((values >= 0) & (values == np.round(values))))


def _design_warnings(
    table: pd.DataFrame, names: list[str], roles: Mapping[str, str]
) -> Iterator[Note]:
    """Point out columns that look like frequencies or clusters, if none were given."""
    has_weights = "weights" in roles.values()
    has_clusters = "cluster" in roles.values()
    for name in table:
        is_named_as_counts = name in names and name.lower() in _FREQUENCY_NAMES
        if is_named_as_counts and not has_weights and _could_be_counts(table[name]):
            yield make_note("possible_frequencies", name)
        if _CLUSTER_NAME.fullmatch(name) and not has_clusters:
            n_values, n_rows = table[name].nunique(), int(table[name].count())
            if _MIN_CLUSTERS <= n_values < _MAX_CLUSTERS_PER_ROW * n_rows:
                yield make_note("possible_clusters", name, n_values=n_values, n_rows=n_rows)
