"""A paper's scorecard: its conclusions, our findings, and the totals of its verdicts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from IPython.display import display

from corrlib._base.errors import InputError, check_choice
from corrlib._report.prose import inert, say
from corrlib._report.verdicts import (
    CONVENTION,
    DECISIVE,
    JOINT,
    MARKS,
    OUTCOMES,
    REPRODUCED,
    VERDICTS,
    WEAK,
)

COLUMNS = ("item", "source", "published", "computed", "tolerance", "verdict", "reason")
FORMAT_VERSION = 2  # Version 1 had no `strength` and no joint tests.
PLURALS = {"holds": "hold", "holds in part": "hold in part", "fails": "fail"}


@dataclass(frozen=True)
class Conclusion:
    """One of a paper's conclusions, and what became of it. The texts are Markdown."""

    statement: str  # a sentence in your own words, without its full stop
    section: str  # where the paper says it, such as "Section 5"
    outcome: str  # "holds", "holds in part", "fails" or "cannot be checked"
    evidence: str = ""  # a sentence or two on why

    def __post_init__(self) -> None:
        check_choice("outcome", self.outcome, OUTCOMES)


def scorecard(
    claims: pd.DataFrame, findings: Iterable[str] = (), conclusions: Iterable[Conclusion] = ()
) -> None:
    """Show the conclusions, the findings (Markdown) and the totals. Tag the cell `scorecard`.

    The claims travel in the output's metadata, from which a run writes `NAME.claims.csv`.
    """
    if missing := [column for column in COLUMNS if column not in claims]:
        raise InputError(f"The claims lack the columns: {', '.join(missing)}.")
    for verdict in claims["verdict"]:
        check_choice("verdict", verdict, VERDICTS)
    if "strength" not in claims:
        claims = claims.assign(strength=WEAK)
    conclusions = list(conclusions)
    if not all(isinstance(one, Conclusion) for one in conclusions):
        raise InputError("Each of the conclusions must be an audit.Conclusion.")
    listed = [findings] if isinstance(findings, str) else filter(None, findings)
    lists = {
        "What the paper concludes, and whether it holds": list(map(_in_words, conclusions)),
        "What we found in its printed numbers": list(listed),
    }
    for heading, items in lists.items():
        if items:
            say(f"**{heading}**\n\n" * bool(conclusions) + "\n".join(f"- {i}" for i in items))

    counts = {
        "totals": _count(claims["verdict"], VERDICTS),
        "decisive": _count(claims["verdict"][claims["strength"] == DECISIVE], VERDICTS),
        "joint": int((claims["source"] == JOINT).sum()),
        "outcomes": _count([one.outcome for one in conclusions], OUTCOMES),
    }
    rows = claims.assign(format_version=FORMAT_VERSION).map(_inert)
    csv = rows.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    display(
        {"text/html": totals_html(counts)},
        metadata={"corrlib": counts | {"claims": csv.splitlines(keepends=True)}},
        raw=True,
    )


def _in_words(conclusion: Conclusion) -> str:
    outcome = f"{OUTCOMES[conclusion.outcome]}&nbsp;{conclusion.outcome.capitalize()}"
    said = f"*{conclusion.statement.strip().rstrip('.')}* ({conclusion.section})"
    return f"**{outcome}:** {said}. {conclusion.evidence}".strip()


def _count(values: Iterable[str], kinds: Iterable[str]) -> dict[str, int]:
    found = list(values)
    return {kind: found.count(kind) for kind in kinds}


def _inert(cell: object) -> object:
    """Signs alone, such as the category "+++", are no formula and stay as they are."""
    return inert(cell) if isinstance(cell, str) and cell.strip("+-") else cell


def outcomes_html(counts: Mapping[str, int]) -> str:
    """How many of a paper's conclusions had each outcome, as a sentence."""
    found = [
        f"<b>{count} {outcome if count == 1 else PLURALS.get(outcome, outcome)}</b>"
        for outcome in OUTCOMES
        if (count := counts.get(outcome))
    ]
    return f"<p>Of the paper's conclusions, {', '.join(found)}.</p>" * bool(found)


def totals_html(counts: Mapping[str, Any]) -> str:
    """One tile for each verdict. A report card of version 1 has nothing but `totals`."""
    totals, decisive, joint = counts["totals"], counts.get("decisive"), counts.get("joint") or 0
    tiles = []
    for verdict in VERDICTS:
        symbol, style = MARKS.get(verdict, ("✓", "color:#00456e;background-color:#dcedf7"))
        passed = totals[verdict] and verdict in (REPRODUCED, CONVENTION)
        tiles.append(
            f'<span style="{style};font-style:normal;font-weight:normal;display:inline-block;'
            f'padding:8px 12px"><b>{symbol}&nbsp;{totals[verdict]:,}</b> {verdict}'
            + (f", {decisive[verdict]:,} of them decisively" if decisive and passed else "")
            + "</span>"
        )
    tests = f" and {joint} joint test{'s' * (joint > 1)} of them" * bool(joint)
    meaning = (
        '\n<p class="note">A check is decisive if it would have failed every rival method or '
        "value. The other checks are weak, or are of constants and repeats, and show little.</p>"
    )
    return (
        f"<p>Of {sum(totals.values()) - joint:,} published values{tests}:</p>\n"
        f'<p class="totals">{" ".join(tiles)}</p>' + meaning * bool(decisive)
    )
