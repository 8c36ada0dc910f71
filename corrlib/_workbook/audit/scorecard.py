"""A paper's scorecard: its conclusions, our findings, and the totals of its verdicts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from corrlib._base.errors import InputError, check_choice
from corrlib._base.text import plural
from corrlib._report.outputs.display import display
from corrlib._report.outputs.prose import escape_formula, say
from corrlib._report.verdicts import CONVENTION, MARKS, REPRODUCED, VERDICTS, Mark
from corrlib._workbook.audit.claims import CLAIM_COLUMNS, DECISIVE, JOINT, WEAK

CLAIMS_FORMAT_VERSION = 2  # Version 1 had no `strength` and no joint tests.

Outcome = Literal["holds", "holds in part", "fails", "cannot be checked"]
OUTCOME_SYMBOLS = {"holds": "✓", "holds in part": "◐", "fails": "✗", "cannot be checked": "○"}
OUTCOME_PLURALS = {
    "holds": "hold",
    "holds in part": "hold in part",
    "fails": "fail",
    "cannot be checked": "cannot be checked",
}
TILE_MARKS = {REPRODUCED: Mark("✓", "color:#00456e;background-color:#dcedf7"), **MARKS}


@dataclass(frozen=True)
class Conclusion:
    """One of a paper's conclusions, and what became of it. The texts are Markdown.

    Attributes
    ----------
    statement : str
        The conclusion, as a sentence in your own words. It needs no full stop.
    section : str
        Where the paper says it, such as "Section 5".
    outcome : {"holds", "holds in part", "fails", "cannot be checked"}
        What you found.
    evidence : str, default ""
        A sentence or two on why.

    Raises
    ------
    InputError
        If `outcome` is none of the four.

    Examples
    --------
    >>> from corrlib import audit
    >>> conclusion = audit.Conclusion(
    ...     "The bootstrap interval covers best", "Section 5", "holds in part", "Not at n = 25."
    ... )
    >>> conclusion.outcome
    'holds in part'
    """

    statement: str
    section: str
    outcome: Outcome | str  # A type checker sees an outcome that is worked out as any string.
    evidence: str = ""

    def __post_init__(self) -> None:
        check_choice("outcome", self.outcome, OUTCOME_SYMBOLS)


def scorecard(
    claims: pd.DataFrame, findings: Iterable[str] = (), conclusions: Iterable[Conclusion] = ()
) -> None:
    """Show the paper's conclusions, your findings, and the total of each verdict.

    Tag the cell `scorecard`, and its output moves to the top of the report. The claims travel in
    the output's metadata, from which `corrlib reproduce` writes `NAME.claims.csv`.

    Parameters
    ----------
    claims : pandas.DataFrame
        What `judge` returns. A table of your own needs the columns `item`, `source`, `published`,
        `computed`, `tolerance`, `verdict` and `reason`. Without `strength`, its checks are weak.
    findings : str or iterable of str, default ()
        What you found in the printed numbers, as Markdown. Each becomes an item of a list, and
        empty ones are left out.
    conclusions : iterable of Conclusion, default ()
        What the paper concludes, and whether that holds.

    Raises
    ------
    InputError
        If `claims` lacks a column or has an unknown verdict, or a conclusion is no `Conclusion`.

    Examples
    --------
    A notebook shows the scorecard. Anywhere else, the outputs are printed as dictionaries.

    >>> from corrlib import audit
    >>> printed = {"item": ["r", "se"], "published": [0.78, 0.2], "decimals": [2, 2]}
    >>> claims = audit.judge(printed, {"r": 0.776, "se": 0.13})
    >>> audit.scorecard(claims, ["The standard error is too large."])  # doctest: +ELLIPSIS
    {'text/markdown': '- The standard error is too large.'}
    {'text/html': '<p>Of 2 published values:</p>...1</b> reproduced...1</b> not reproduced...}
    """
    claims = _as_claims(claims)
    conclusions = list(conclusions)
    if not all(isinstance(conclusion, Conclusion) for conclusion in conclusions):
        raise InputError("Each of the conclusions must be an audit.Conclusion.")
    findings = [findings] if isinstance(findings, str) else [text for text in findings if text]

    if conclusions:
        items = [_describe(conclusion) for conclusion in conclusions]
        say(f"**What the paper concludes, and whether it holds**\n\n{_markdown_list(items)}")
    if findings:
        heading = "**What we found in its printed numbers**\n\n" if conclusions else ""
        say(heading + _markdown_list(findings))

    counts = {
        "totals": _tally(claims["verdict"], VERDICTS),
        "decisive": _tally(claims["verdict"][claims["strength"] == DECISIVE], VERDICTS),
        "joint": int((claims["source"] == JOINT).sum()),
        "outcomes": _tally([conclusion.outcome for conclusion in conclusions], OUTCOME_SYMBOLS),
    }
    csv_lines = _claims_csv(claims).splitlines(keepends=True)
    display(
        {"text/html": totals_html(counts)},
        metadata={"corrlib": {**counts, "claims": csv_lines}},
    )


def _as_claims(claims: pd.DataFrame) -> pd.DataFrame:
    """Check a table that may not have come from `judge`, and give it a column `strength`."""
    missing = [column for column in CLAIM_COLUMNS if column not in claims]
    if missing:
        raise InputError(f"The claims lack the columns: {', '.join(missing)}.")
    for verdict in claims["verdict"]:
        check_choice("verdict", verdict, VERDICTS)
    return claims if "strength" in claims else claims.assign(strength=WEAK)


def _describe(conclusion: Conclusion) -> str:
    outcome = f"{OUTCOME_SYMBOLS[conclusion.outcome]}&nbsp;{conclusion.outcome.capitalize()}"
    statement = conclusion.statement.strip().rstrip(".")
    return f"**{outcome}:** *{statement}* ({conclusion.section}). {conclusion.evidence}".strip()


def _markdown_list(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def _tally(values: Iterable[str], categories: Iterable[str]) -> dict[str, int]:
    values = list(values)
    return {category: values.count(category) for category in categories}


def _claims_csv(claims: pd.DataFrame) -> str:
    rows = claims.assign(format_version=CLAIMS_FORMAT_VERSION).map(_escape_unless_signs)
    return rows.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def _escape_unless_signs(cell: object) -> object:
    """Signs alone, such as the category "+++", are no formula and stay as they are."""
    if isinstance(cell, str) and not cell.strip("+-"):
        return cell
    return escape_formula(cell)


def outcomes_html(counts: Mapping[str, int]) -> str:
    """How many of a paper's conclusions had each outcome, as a sentence."""
    parts = []
    for singular, plural_form in OUTCOME_PLURALS.items():
        if count := counts.get(singular):
            parts.append(f"<b>{count} {singular if count == 1 else plural_form}</b>")
    return f"<p>Of the paper's conclusions, {', '.join(parts)}.</p>" if parts else ""


def totals_html(counts: Mapping[str, Any]) -> str:
    """One tile for each verdict. A report card of version 1 has nothing but `totals`."""
    totals, decisive, n_joint = counts["totals"], counts.get("decisive"), counts.get("joint")
    if n_joint:
        n_values = sum(totals.values()) - n_joint
        joint_tests = f"{n_joint} joint {plural('test', n_joint)}"
        checked = f"{n_values:,} published values and {joint_tests} of them"
    else:
        checked = f"{sum(totals.values()):,} published values"
    tiles = [_tile(verdict, totals[verdict], decisive) for verdict in VERDICTS]
    lines = [f"<p>Of {checked}:</p>", f'<p class="totals">{" ".join(tiles)}</p>']
    if decisive:
        lines.append(
            '<p class="note">A check is decisive if it would have failed every rival method or '
            "value. The other checks are weak, or are of constants and repeats, and show "
            "little.</p>"
        )
    return "\n".join(lines)


def _tile(verdict: str, total: int, decisive: Mapping[str, int] | None) -> str:
    mark = TILE_MARKS[verdict]
    text = f"<b>{mark.symbol}&nbsp;{total:,}</b> {verdict}"
    if decisive and total and verdict in (REPRODUCED, CONVENTION):
        text += f", {decisive[verdict]:,} of them decisively"
    layout = "font-style:normal;font-weight:normal;display:inline-block;padding:8px 12px"
    return f'<span style="{mark.style};{layout}">{text}</span>'
