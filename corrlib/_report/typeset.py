"""A journal's table as HTML, LaTeX and Markdown. Everything in it is plain text, and stays so."""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass

from corrlib._report.prose import escape_html

Cell = tuple[str, ...]  # its lines
FONT = "font-size:10pt;font-family:'Times New Roman',Times,serif"
LONGEST_UNFOLDED = 40  # rows, in a notebook
ITALIC = ("n", "M", "SD", "Mdn")
_NUMBERS = re.compile(r"[\d\s.,−*\[\]—e+]*")
_LATEX = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "-": "-{}", "−": "$-$", "—": "---", '"': "''",
    "≤": r"$\le$", "≥": r"$\ge$",
}  # fmt: skip


@dataclass(frozen=True)
class Panel:
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]


@dataclass(frozen=True, repr=False)
class JournalTable:
    """A wide table comes as several panels, each of which fits across a page."""

    _panels: tuple[Panel, ...]
    _note: str

    def to_html(self) -> str:
        """Open it in a browser, copy it and paste it into Word; or open the file in Word."""
        head = '<!doctype html>\n<meta charset="utf-8">\n<title>Correlations</title>\n'
        return head + self._html(html.escape)

    def to_markdown(self) -> str:
        parts = []
        for panel in self._panels:
            rows = [
                [f"*{text}*" if text in ITALIC else text for text in panel.headings],
                [":--", *[":-:"] * (len(panel.headings) - 1)],
                *([" ".join(map(_markdown, cell)) for cell in row] for row in panel.rows),
            ]
            parts += [f"**{_markdown(panel.title)}**"] * bool(panel.title)
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
        return "\n\n".join([*parts, f"*Note.* {_markdown(self._note)}\n"])

    def to_latex(self) -> str:
        """It needs the packages booktabs, longtable and array, and no float around it."""
        lines = [
            r"% Needs \usepackage{array,booktabs,longtable}",
            r"{\footnotesize\setlength{\tabcolsep}{3pt}",
        ]
        for panel in self._panels:
            columns = list(zip(*panel.rows, strict=True))
            kinds = [r">{\raggedright\arraybackslash}p{.2\linewidth}"] + [
                "c"
                if all(map(_is_numeric, column))
                else r">{\centering\arraybackslash}p{.12\linewidth}"
                for column in columns[1:]
            ]
            headings = [
                rf"\textit{{{text}}}" if text in ITALIC else text for text in panel.headings
            ]
            lines.append(rf"\begin{{longtable}}{{@{{}}{''.join(kinds)}@{{}}}}")
            title = rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{_latex(panel.title)}}} \\"
            lines += [title] * bool(panel.title)
            lines += [r"\toprule", " & ".join(headings) + r" \\", r"\midrule", r"\endhead"]
            lines += [
                " & ".join(map(_latex_cell, row)) + r" \\ \addlinespace" for row in panel.rows
            ]
            lines += [r"\bottomrule", r"\end{longtable}"]
        return "\n".join([*lines, rf"\noindent\textit{{Note.}} {_latex(self._note)}\par}}", ""])

    def _html(self, escape: Callable[[str], str]) -> str:
        parts = [_html_panel(panel, escape) for panel in self._panels]
        return "\n".join([*parts, f'<p style="{FONT}"><i>Note.</i> {escape(self._note)}</p>\n'])

    def _repr_html_(self) -> str:
        shown = f'<div class="journal">{self._html(escape_html)}</div>'
        if sum(len(panel.rows) for panel in self._panels) <= LONGEST_UNFOLDED:
            return shown
        return f'<details class="table"><summary><b>The table.</b></summary>{shown}</details>'

    def __repr__(self) -> str:
        return self.to_markdown()


def _is_numeric(cell: Cell) -> bool:
    return bool(_NUMBERS.fullmatch("".join(cell)))


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _html_panel(panel: Panel, escape: Callable[[str], str]) -> str:
    """A word processor keeps only what is set on each cell: its rules, its width and its type."""
    widths = [
        12
        + 6 * min(max(len(line) for cell in column for line in (*cell, "...")), 14 if place else 24)
        for place, column in enumerate(zip(*panel.rows, strict=True))
    ]

    def row(tag: str, texts: list[str], *rules: str) -> str:
        style = "".join(f"border-{side}:1px solid black;" for side in rules)
        style += "padding:2pt 4pt;font-weight:normal;text-align:"
        cells = [
            f'<{tag} width="{width}" valign="top" style="{style}{"center" if place else "left"}">'
            f'<span style="{FONT}">{text}</span></{tag}>'
            for place, (text, width) in enumerate(zip(texts, widths, strict=True))
        ]
        return f"<tr>{''.join(cells)}</tr>"

    def text(cell: Cell) -> str:
        lines = "<br>".join(escape(_one_line(line)) for line in cell)
        return lines.replace(" ", "&nbsp;") if _is_numeric(cell) else lines

    headings = [f"<i>{name}</i>" if name in ITALIC else name for name in panel.headings]
    *body, last = ([text(cell) for cell in cells] for cells in panel.rows)
    return "\n".join(
        [
            f'<p style="{FONT}"><i>{escape(panel.title)}</i></p>' * bool(panel.title),
            '<div class="scroll" style="overflow-x:auto">',
            '<table style="border-collapse:collapse;border:none">',
            f"<thead>{row('th', headings, 'top', 'bottom')}</thead><tbody>",
            *(row("td", texts) for texts in body),
            row("td", last, "bottom"),
            "</tbody></table></div>",
        ]
    )


def _markdown(text: str) -> str:
    return re.sub(
        r"[\\`*_{}\[\]<>#|$~^&!@:]|(?<=www)\.|(?<=\d)\.(?= )", r"\\\g<0>", _one_line(text)
    )


def _latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in _one_line(text))


def _latex_cell(cell: Cell) -> str:
    lines = r" \\ ".join(map(_latex, cell))
    return rf"\begin{{tabular}}[t]{{@{{}}c@{{}}}}{lines}\end{{tabular}}" if cell[1:] else lines
