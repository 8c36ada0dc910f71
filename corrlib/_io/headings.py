"""Names that take two rows: questions above, each spanning the options below it.

Each function takes the cells from the row of questions downwards.
"""

import numpy as np

from corrlib._io.cells import cell_text
from corrlib._io.numbers import parse_number

NOT_TICKED = "not ticked"

_NO_OPTION = ("Response", "Open-Ended Response")  # SurveyMonkey's words for a simple question
_ROWS_WITH_IDENTIFIERS = 10  # The first column must be filled in this many rows of data.
_ROWS_SEARCHED_FOR_ANSWERS = 200  # A column that is empty down to here is taken for blank.


def has_two_row_names(cells: np.ndarray) -> bool:
    """Whether the first row holds questions and the second their options, as SurveyMonkey writes.

    The sign is a first column, of identifiers, that is empty in the second row alone.
    """
    if len(cells) <= 2:
        return False
    questions, options, answers = cells[0], cells[1], cells[2:_ROWS_SEARCHED_FOR_ANSWERS]
    identifiers = answers[:_ROWS_WITH_IDENTIFIERS, 0]
    if questions[0] == "" or options[0] != "" or (identifiers == "").any():
        return False
    if any(option in _NO_OPTION for option in options) and np.count_nonzero(questions != "") > 1:
        return True

    is_spanned = (questions == "") & (answers != "").any(axis=0)
    spanned_options = options[is_spanned]
    if (spanned_options == "").any():
        return False
    if all(parse_number(option, ".") for option in spanned_options):
        return False
    # A line of export details has at most one span, so a single one needs a further sign.
    n_spans = np.count_nonzero(is_spanned[1:] & ~is_spanned[:-1])
    min_spans = 1 if cell_text(questions[0]).lower().endswith("id") else 2
    return bool(n_spans >= min_spans)


def join_two_row_names(cells: np.ndarray) -> list[str]:
    """A name for each column, such as "Rank these - Soup"."""
    names = []
    question = ""
    for upper, lower in zip(cells[0], cells[1], strict=True):
        if upper != "":
            question = cell_text(upper)
        if lower == "" or lower in _NO_OPTION:
            names.append(cell_text(upper))
        else:
            names.append(f"{question} - {cell_text(lower)}")
    return names


def fill_in_unticked_boxes(cells: np.ndarray) -> None:
    """Write "not ticked" in each empty tick box, unless its whole question was passed over.

    A tick box is a column whose cells hold its option or nothing.
    """
    questions, options, answers = cells[0], cells[1], cells[2:]
    is_empty = answers == ""
    is_box = (options != "") & ((answers == options) | is_empty).all(axis=0)
    question_of_column = np.cumsum(questions != "")
    for question in np.unique(question_of_column[is_box]):
        in_question = question_of_column == question
        was_answered = ~is_empty[:, in_question].all(axis=1)
        answers[was_answered[:, None] & is_box & in_question & is_empty] = NOT_TICKED
