"""The audit's words: verdicts on values, strengths of checks, and outcomes of conclusions."""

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

DECISIVE, WEAK, CONSTANT, REPEAT = "decisive", "weak", "constant", "repeat"
JOINT = "joint test"  # the `source` of a claim about several printed values at once

HOLDS, HOLDS_IN_PART, FAILS = "holds", "holds in part", "fails"
CANNOT_BE_CHECKED = "cannot be checked"
OUTCOMES = {HOLDS: "✓", HOLDS_IN_PART: "◐", FAILS: "✗", CANNOT_BE_CHECKED: "○"}
