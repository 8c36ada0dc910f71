"""Every kind of note on a file or its columns, and the words for it.

A note's facts are whole numbers and text. They hold no more of the file than its sentence quotes,
because they travel with the frame. Frames are stored with them too, so a kind keeps its name and
the names of its facts.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from corrlib._base.notes import Note, Remedy
from corrlib._base.text import plural
from corrlib._io.cells import quote


class _Wording(NamedTuple):
    template: str
    option: str | None = None  # the note's remedy: the first option to try


# What the reader decided about the whole file.
_FILE_DECISIONS = {
    "encoding": _Wording("The file was read as {encoding}."),
    "windows_1252": _Wording(
        "The file is not UTF-8 and was read as Windows-1252. If {word} on line {line} looks "
        "wrong, use the {remedy} option.",
        "encoding",
    ),
    "decompressed": _Wording("The file was unpacked from {compression}."),
    "only_file": _Wording("Read {file} from the zip archive."),
    "one_of_several_files": _Wording("Read {file} from the zip archive, which also has {others}."),
    "records_under_key": _Wording("Read the records under {key}."),
    "unread_columns": _Wording("Columns with no single numbers or text were left out: {names}."),
    "tab_delimiter": _Wording("Cells are separated by tabs."),
    "other_delimiter": _Wording("Cells are separated by {delimiter!r}."),
    "only_sheet": _Wording("Read sheet {sheet}."),
    "one_of_several_sheets": _Wording(
        "Read sheet {sheet}; the {remedy} option chooses another ({other_sheets}).", "sheet"
    ),
    "uncounted_error_cells": _Wording(
        "Any cell that shows an error, such as #DIV/0!, counts as empty."
    ),
    "error_cells": _Wording(
        "Cells with an error such as #DIV/0! or a formula never calculated ({count:,}) count as "
        "empty."
    ),
    "skipped_lines": _Wording("Lines left out by the skip option: {count:,}."),
    "excluded_rows": _Wording("Rows left out by the exclude option: {count:,}."),
    "title_lines": _Wording(
        "The column names are on line {line}; what stands above them was left out ({cells}). The "
        "{remedy} option chooses another line.",
        "header",
    ),
    "two_row_names": _Wording("The names join the questions on line {line} to the options below."),
    "import_ids": _Wording("Line {line} holds Qualtrics' identifiers, and was left out."),
    "limit_factor_unused": _Wording(
        "The {remedy} option had no effect, since no number was read with a limit such as <0.5.",
        "limit_factor",
    ),
    "one_column": _Wording(
        "Only one column was found. If there should be more, check the {remedy}.", "delimiter"
    ),
}


def _line_left_out_as(what: str) -> _Wording:
    return _Wording(
        "Line {line} ({cells}) was left out as " + what + ". To choose the lines left out "
        "yourself, use the {remedy} option.",
        "skip",
    )


_LINES_LEFT_OUT = {
    "further_header": _line_left_out_as(
        "a further header row, such as question text, units or codes"
    ),
    "repeated_header": _line_left_out_as("a repeat of the column names"),
    "summary_row": _line_left_out_as("a row of totals or other summaries"),
    "footnote": _line_left_out_as("a footnote"),
}

# What the reader decided about a column. Each follows "Column 'x': ".
_COLUMN_DECISIONS = {
    "renamed": _Wording("renamed, because an earlier column is called {name}."),
    "named_by_position": _Wording("named by position, for want of a name in the file."),
    "empty_cells": _Wording("read as missing: empty ({count:,})."),
    "missing_markers": _Wording("read as missing: {markers}."),
    "declared_missing": _Wording("emptied the missing codes: {codes}."),
    "partly_labelled": _Wording("read as its codes, because only some of them have labels."),
    "unit_removed": _Wording("read without the sign {unit}."),
    "flags_removed": _Wording("read without the flags after its numbers: {flags}."),
    "labels_removed": _Wording("read as the numbers in its answers, such as {answers}."),
    "limits_ranked": _Wording("the values {limit} ({count:,}) rank {end}, and are tied."),
    "limits_substituted": _Wording(
        "values beyond a limit ({count:,}) were given a number: {cell} was read as {number}."
    ),
    "brackets": _Wording("numbers in brackets were read as negative."),
    "decimal_commas": _Wording("commas mark decimals."),
    "thousands_commas": _Wording("commas mark thousands."),
    "decimal_mark_assumed": _Wording(
        "{cell} was read as {number}; the {remedy} option changes that.", "decimal"
    ),
}

# Where the order of a column's answers came from.
_ORDER_SOURCES = {
    "given_order": "as given",
    "tick_box_order": "as a tick box",
    "wording_order": "by its wording",
    "stored_order": "as the file stores it",
    "code_order": "by its {program} codes",
    "wording_order_unlike_codes": "by its wording, unlike its {program} codes",
}
_ORDERS = {
    kind: _Wording("ordered " + source + ": {order}.") for kind, source in _ORDER_SOURCES.items()
}

_TRIALS_REMEDY = (
    "the first on {place} {line}. To leave them out, give the {remedy} option {name!r} with "
    "{cells}."
)
_WEIGHT_REMEDY = (
    "and was not applied. Name it in the {remedy} option if it counts cases, or in the "
    "sampling-weights option if it is a survey weight."
)

# What could change a result, and so must be shown beside that result.
_WARNINGS = {
    # Of the whole file
    "no_header": _Wording(
        "Line {line} was read as data and the columns were numbered. If it holds their names, set "
        "the {remedy} option to {line}.",
        "header",
    ),
    "decimal_unused": _Wording(
        "The {remedy} option has no effect on numbers that {program} stores as numbers.", "decimal"
    ),
    "subtotal": _Wording(
        "Line {line} looks like a total but was kept. The {remedy} option leaves it out.", "skip"
    ),
    "short_lines": _Wording(
        "Lines with too few cells ({count:,}, the first being line {line}) were taken to lack "
        "their last ones. If others are absent, use the {remedy} option.",
        "skip",
    ),
    "trial_response": _Wording(
        "The results include 1 preview, test or spam response, " + _TRIALS_REMEDY, "exclude"
    ),
    "trial_responses": _Wording(
        "The results include {count:,} preview, test or spam responses, " + _TRIALS_REMEDY,
        "exclude",
    ),
    # Of a column, after "Column 'x': "
    "suspected_code": _Wording(
        "{codes} lies far from the other values and was read as data. If it stands for no answer, "
        "name it in the {remedy} option.",
        "missing",
    ),
    "suspected_codes": _Wording(
        "{codes} lie far from the other values and were read as data. If they stand for no "
        "answer, name them in the {remedy} option.",
        "missing",
    ),
    "unlabelled_total": _Wording(
        "{place} {line} holds the sum of the others. If it is a total, leave it out with the "
        "{remedy} option.",
        "skip",
    ),
    "codes_against_words": _Wording(
        "follows the codes in its answers, which run against their words: {lowest} is lowest. The "
        "{remedy} option changes that.",
        "scale",
    ),
    "measured_beyond_limit": _Wording(
        "measured values that are also {limit} ({count:,}) were tied with it, since their order "
        "against it is unknown. The {remedy} option keeps them, and gives each limit a value.",
        "limit_factor",
    ),
    "unsure_as_midpoint": _Wording(
        "{answer} was taken as the middle of the scale. If it means no answer, name it in the "
        "{remedy} option.",
        "missing",
    ),
    "non_answer_as_data": _Wording(
        "{codes} means no answer by its label, but was read as data. Name it in the {remedy} "
        "option.",
        "missing",
    ),
    "nominal": _Wording(
        "marked nominal in SPSS. If its numbers are only codes for categories, a correlation has "
        "no meaning."
    ),
    "signs_may_differ": _Wording(
        "ordered by the wording and not by the codes, so signs may differ from those in {program}."
    ),
    "meaningless_correlation": _Wording(
        "seems to hold codes for categories that have no order. A correlation with such codes has "
        "no meaning."
    ),
    "survey_weight_not_applied": _Wording(
        "looks like a survey weight, " + _WEIGHT_REMEDY, "weights"
    ),
    "saved_weight_not_applied": _Wording(
        "is the weight that the file was saved with, " + _WEIGHT_REMEDY, "weights"
    ),
    # Of a choice of columns
    "row_counter_used": _Wording("Column {column!r} was used, though it counts the rows."),
    "clock_used": _Wording(
        "Column {column!r} was used, though it says when each row was recorded."
    ),
    "possible_frequencies": _Wording(
        "If {column!r} is the number of cases in each row, name it in the {remedy} option.",
        "weights",
    ),
    "possible_clusters": _Wording(
        "Column {column!r} has {n_values:,} values in {n_rows:,} rows. If rows with one value "
        "belong together, name it in the {remedy} option; otherwise the intervals may be too "
        "narrow.",
        "cluster",
    ),
    "verbatim_warning": _Wording("{text}"),
}

_HAS_CELLS = "has {cell} on {place} {line}{elsewhere}"
_NAME_OR_LIST = "Name it in the {remedy} option, or list all the answers in the order option."
_GIVE_ORDER = "If they have an order, give it in the {remedy} option or the scale option."

# Why a column cannot be read as numbers or ordered answers. Each follows "Column 'x' " or "it ".
_PROBLEMS = {
    "ambiguous_mark": _Wording(
        _HAS_CELLS + ", whose mark could be a decimal or a thousands separator. Set the {remedy} "
        "option to '.' or ','.",
        "decimal",
    ),
    "text_among_numbers": _Wording(
        _HAS_CELLS + " among numbers. Correct it, name it in the {remedy} option, or leave the "
        "line out with the skip option.",
        "missing",
    ),
    "unstated_limit": _Wording(
        _HAS_CELLS + " among numbers. If that means below a detection limit, write the limit in "
        "its place, as in <0.5, since leaving such values out biases a correlation. If it means no "
        "data, name it in the {remedy} option.",
        "missing",
    ),
    "limits_among_values": _Wording(
        _HAS_CELLS + ", whose order against most other values is unknown. Name the odd limit in "
        "the {remedy} option, or give each a value with the limit_factor option.",
        "missing",
    ),
    "limit_not_positive": _Wording(
        _HAS_CELLS + ", and a share of that limit does not lie below it. Set the {remedy} option "
        "to 1, or leave it out.",
        "limit_factor",
    ),
    "mixed_units": _Wording(
        _HAS_CELLS + ", which are in different units. Convert them to one, or name the odd values "
        "in the {remedy} option.",
        "missing",
    ),
    "off_the_scale": _Wording(
        _HAS_CELLS + ", with no known place among {scale}. " + _NAME_OR_LIST, "missing"
    ),
    "not_in_order": _Wording(
        _HAS_CELLS + ", which its order lacks. Add it to the {remedy} option or the missing "
        "option.",
        "order",
    ),
    "undeclared_non_answer": _Wording(
        "has {labels}, not declared missing in {program}. " + _NAME_OR_LIST, "missing"
    ),
    "unordered_labels": _Wording(
        "has labels in no known order ({labels}). " + _GIVE_ORDER, "order"
    ),
    "unordered_spss_labels": _Wording(
        "has labels in no known order ({labels}) and is not marked ordinal in SPSS. " + _GIVE_ORDER,
        "order",
    ),
}

# Why a column is used only if it is named. Each follows "it ".
_SET_ASIDE = {
    "survey_tool_record": _Wording("looks like a record that {tool} keeps."),
    "identifier": _Wording("looks like an identifier."),
    "unordered_codes": _Wording("seems to hold codes for categories that have no order."),
    "survey_weight": _Wording("looks like a survey weight."),
    "saved_weight": _Wording("is the weight that the file was saved with."),
    "row_counter": _Wording("only counts the rows."),
    "clock": _Wording("only says when each row was recorded."),
    "verbatim_aside": _Wording("{text}"),
}

# The other reasons for leaving a column out. Each follows "Column 'x' " or "it ".
_LEFT_OUT = {
    "not_named": _Wording("was not named."),
    "unreadable": _Wording("could not be read as numbers or ordered answers."),
    "constant": _Wording("is constant."),
    "too_few_values": _Wording("has fewer than {min_values} values."),
    "free_text": _Wording("is free text."),
    "unordered_text": _Wording(
        "is text with no known order ({answers}). If it has one, the {remedy} option gives it.",
        "order",
    ),
}

_WORDINGS = {
    **_FILE_DECISIONS,
    **_LINES_LEFT_OUT,
    **_COLUMN_DECISIONS,
    **_ORDERS,
    **_WARNINGS,
    **_PROBLEMS,
    **_SET_ASIDE,
    **_LEFT_OUT,
    # The verbatim kinds carry a sentence that a frame holds with no data behind it.
    "verbatim": _Wording("{text}"),
}
_TEMPLATES = {kind: wording.template for kind, wording in _WORDINGS.items()}


def make_note(kind: str, column: str = "", **facts: str | int) -> Note:
    """A note of one of the kinds above, with the remedy that goes with that kind."""
    option = _WORDINGS[kind].option
    return Note(kind, facts, column, Remedy(option) if option else None)


def is_warning(note: Note) -> bool:
    return note.kind in _WARNINGS


def gives_order(note: Note) -> bool:
    """Whether the note lists a column's answers from lowest to highest."""
    return note.kind in _ORDERS


def sentence(note: Note) -> str:
    """The note in words. One about a column leaves it to the caller to say which."""
    elsewhere = ""
    if "other_cells" in note.facts:
        elsewhere = f" (and elsewhere {note.facts['other_cells']})"
    return replace(note, facts={**note.facts, "elsewhere": elsewhere}).sentence(_TEMPLATES)


def sentence_with_subject(note: Note) -> str:
    """A column's problem, or the reason why it cannot be used, starting with its name."""
    if note.kind == "verbatim":
        return sentence(note)
    return f"Column {quote(note.column)} {sentence(note)}"


def reason_sentence(note: Note) -> str:
    """Why a column was left out, and how to have it used if it was only set aside."""
    if note.kind in _SET_ASIDE:
        return f"{sentence(note)} Name it to use it."
    return sentence(note)


def order_source_sentence(note: Note) -> str:
    """Where an order came from, without its answers: "Ordered by its wording."."""
    return f"Ordered {note.sentence(_ORDER_SOURCES)}."


def shared_sentences(
    notes_by_column: Mapping[str, Iterable[Note]], max_names: int | None = None
) -> list[str]:
    """Each note once, after the columns that share it, or after the first `max_names` of them."""
    names_by_sentence = defaultdict(list)
    for name, notes in notes_by_column.items():
        for note in notes:
            names_by_sentence[sentence(note)].append(name)
    return [
        f"{plural('Column', len(names))} {list_names(names, max_names)}: {text}"
        for text, names in names_by_sentence.items()
    ]


def list_names(names: Sequence[str], max_names: int | None) -> str:
    """The first few names, each in full, since questions often start alike."""
    shown = names[:max_names]
    listing = ", ".join(repr(name) for name in shown)
    if len(shown) < len(names):
        listing += f" and {len(names) - len(shown):,} more"
    return listing
