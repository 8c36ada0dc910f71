"""Names that take two rows: questions above, each spanning the options below it."""

import numpy as np

from corrlib._io.grid import as_text
from corrlib._io.numbers import parse

_NO_OPTION = ("", "Response", "Open-Ended Response")  # SurveyMonkey's words for a plain question
NOT_TICKED = "not ticked"


def spans_options(cells: np.ndarray) -> bool:
    """Whether the first row holds questions and the second their options, as SurveyMonkey writes.

    The sign is a first column, of identifiers, that is empty in the second row alone.
    """
    if len(cells) < 3:
        return False
    upper, lower = cells[:2]
    if upper[0] == "" or lower[0] != "" or (cells[2:12, 0] == "").any():
        return False
    if np.isin(lower.astype(str), _NO_OPTION[1:]).any() and (upper != "").sum() > 1:
        return True
    unnamed = (upper == "") & (cells[2:200] != "").any(axis=0)
    words = any(cell != "" and not parse(cell, ".") for cell in lower[unnamed])
    spans = np.sum(unnamed[1:] & ~unnamed[:-1])  # A line of export details has at most one.
    identified = as_text(upper[0]).lower().endswith("id")
    return bool(words and (lower[unnamed] != "").all() and spans + identified > 1)


def joined(cells: np.ndarray) -> list[str]:
    """A name for each column, such as "Rank these - Soup"."""
    names, question = [], ""
    for upper, lower in zip(*(map(as_text, row) for row in cells[:2]), strict=True):
        question = upper or question
        names.append(upper if lower in _NO_OPTION else f"{question} - {lower}")
    return names


def fill_in_ticks(cells: np.ndarray) -> None:
    """A box that was ticked holds its option, and any other nothing. So write "not ticked" there,
    unless the whole question was passed over."""
    upper, lower, body = cells[0], cells[1], cells[2:]
    box = (lower != "") & ((body == lower) | (body == "")).all(axis=0)
    question = np.cumsum(upper != "")
    for number in np.unique(question[box]):
        answered = (body[:, question == number] != "").any(axis=1)
        body[answered[:, None] & box & (question == number) & (body == "")] = NOT_TICKED
