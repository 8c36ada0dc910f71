"""The four verdicts on a published value, and how a table marks them."""

REPRODUCED = "reproduced"
CONVENTION = "reproduced under an unstated convention"
NOT_REPRODUCED = "not reproduced"
NOT_CHECKABLE = "not checkable"

VERDICTS = (REPRODUCED, CONVENTION, NOT_REPRODUCED, NOT_CHECKABLE)

# Symbol and style. A reproduced value is left plain, so that the others stand out.
MARKS = {
    CONVENTION: ("†", "font-weight:bold;font-style:italic;color:#5c4300;background-color:#fdf0c8"),
    NOT_REPRODUCED: ("✗", "font-weight:bold;color:#8f2400;background-color:#fde0d5"),
    NOT_CHECKABLE: ("○", "font-style:italic;color:#4d4d4d;background-color:#ececec"),
}
