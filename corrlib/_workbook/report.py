"""An executed notebook as one self-contained HTML page."""

import html
import json
import re
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from corrlib._workbook import parameters
from corrlib._workbook.catalogue import tagged
from corrlib._workbook.markdown import Renderer, plain

FORMAT_VERSION = 1
TEMPLATES = Environment(
    loader=PackageLoader("corrlib._workbook"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def render(notebook: NotebookNode, section: str = "") -> str:
    """The report's HTML. A report in a `section` of the workbook links back to the index."""
    renderer = Renderer()
    first, *cells = notebook.cells
    title_and_paragraph = re.match(r"\s*# .*\n*(?:(?!#).+\n?)*", first.source)
    if first.cell_type == "markdown" and title_and_paragraph:
        opening = renderer.convert(title_and_paragraph[0])
        body = renderer.convert(first.source[title_and_paragraph.end() :])
    else:
        opening, body, cells = "", "", notebook.cells

    for solution, group in groupby(cells, lambda cell: tagged(cell, "solution")):
        listed = len(renderer.headings)
        part = "".join(_cell(cell, renderer, section) for cell in group)
        if solution:
            del renderer.headings[listed:]
            part = f'<details class="solution"><summary>Solution</summary>\n{part}</details>\n'
        body += part

    declared, injected = parameters.declared(notebook), parameters.injected(notebook)
    changed = {n: v for n, v in injected.items() if n in declared and v != declared[n].default}
    card = {
        "format_version": FORMAT_VERSION,
        "section": section,
        "title": next((plain(text) for _, _, text in renderer.headings), "Report"),
        "summary": notebook.metadata.get("corrlib", {}).get("summary", ""),
        "changed": list(changed),
        "totals": audit(notebook).get("totals"),
    }
    return TEMPLATES.get_template("report.html").render(
        card=card,
        opening=opening + "".join(_outputs(c, renderer) for c in cells if tagged(c, "headline")),
        scorecard="".join(_outputs(cell, renderer) for cell in cells if tagged(cell, "scorecard")),
        contents=[heading for heading in renderer.headings if heading[0] in (2, 3)],
        parameters=declared,
        changed=changed,
        body=body,
        highlighting=HtmlFormatter(style="friendly").get_token_style_defs(".highlight"),
    )


def read_card(page: str) -> dict[str, Any] | None:
    """What a page of ours says of itself, for the index; None for anyone else's page."""
    found = re.search(r"<meta name=\"corrlib\" content='([^']*)'>", page)
    return json.loads(found[1]) if found else None


def audit(notebook: NotebookNode) -> dict[str, Any]:
    """What a run left for its command, if anything, such as a scorecard's totals and claims."""
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if "corrlib" in output.get("metadata", ()):
                return output.metadata.corrlib
    return {}


def _cell(cell: NotebookNode, renderer: Renderer, section: str) -> str:
    if cell.cell_type == "markdown":
        return renderer.convert(cell.source)
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    code = highlight(cell.source, PythonLexer(), HtmlFormatter())
    if not tagged(cell, "solution"):
        label = "Code for a slider, which runs in JupyterLab" if tagged(cell, "widget") else "Code"
        # In a lesson the code is the teaching, so it starts unfolded.
        shown = " open" * (section == "lessons" and not tagged(cell, "widget"))
        code = f'<details class="code"{shown}><summary>{label}</summary>{code}</details>\n'
    if tagged(cell, "scorecard"):
        return code + '<p>The <a href="#top-scorecard">scorecard</a> opens this report.</p>\n'
    return code if tagged(cell, "headline") else code + _outputs(cell, renderer)


def _outputs(cell: NotebookNode, renderer: Renderer) -> str:
    return "".join(_output(output, renderer) + "\n" for output in cell.get("outputs", ()))


def _output(output: NotebookNode, renderer: Renderer) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        about = output.metadata.get("image/png", {})
        alt = html.escape(about.get("alt", data.get("text/plain", "")))
        return (
            f'<div class="scroll picture"><img style="--width:{about.get("width", 672)}px" '
            f'alt="{alt}" src="data:image/png;base64,{data["image/png"].strip()}"></div>'
        )
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if markdown := data.get("text/markdown", data.get("text/latex")):
        return renderer.convert(markdown)
    text = output.get("text") or output.get("evalue") or data.get("text/plain")
    return f"<pre>{html.escape(strip_ansi(text))}</pre>" if text else ""
