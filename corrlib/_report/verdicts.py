"""The four verdicts on a printed value, and how a table marks each."""

from typing import NamedTuple

REPRODUCED = "reproduced"
CONVENTION = "reproduced under an unstated convention"
NOT_REPRODUCED = "not reproduced"
NOT_CHECKABLE = "not checkable"

VERDICTS = (REPRODUCED, CONVENTION, NOT_REPRODUCED, NOT_CHECKABLE)


class Mark(NamedTuple):
    symbol: str
    style: str  # CSS


# A reproduced value is left plain, so that the others stand out.
MARKS = {
    CONVENTION: Mark(
        "†", "font-weight:bold;font-style:italic;color:#5c4300;background-color:#fdf0c8"
    ),
    NOT_REPRODUCED: Mark("✗", "font-weight:bold;color:#8f2400;background-color:#fde0d5"),
    NOT_CHECKABLE: Mark("○", "font-style:italic;color:#4d4d4d;background-color:#ececec"),
}
