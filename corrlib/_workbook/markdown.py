"""A notebook's Markdown as HTML that needs no scripts: maths becomes MathML."""

import html
import re
from typing import Any

from math_core import LatexError, LatexToMathML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from corrlib._errors import InputError


class Renderer(IPythonRenderer):
    """Renders one document, a cell at a time, and collects its headings."""

    def __init__(self) -> None:
        super().__init__(escape=False)
        self.headings: list[tuple[int, str, str]] = []  # Level, id and HTML.
        self._maths = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)

    def convert(self, markdown: str) -> str:
        """Render one cell or output."""
        page = MarkdownWithMath(renderer=self).render(markdown)
        return re.sub(
            r"(?s)<table>.*?</table>", r'<div class="scroll prose-table">\g<0></div>', page
        )

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        # JupyterLab's rule for ids, so that one link works in both places.
        anchor = plain(text).replace(" ", "-")
        while any(anchor == taken for _, taken, _ in self.headings):
            anchor += "-"
        self.headings.append((level, anchor, re.sub(r"</?a\b[^>]*>", "", text)))
        return f'<h{level} id="{html.escape(anchor)}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        # Reports lie side by side in one folder, one level nearer the top than their notebooks.
        url = re.sub(r"^(?:[^:#]*/)?([^:#/]+)\.ipynb(?=#|$)", r"\1.html", url)
        return super().link(text, re.sub(r"^\.\./\.\./", "../", url), title)

    def inline_math(self, body: str) -> str:
        return self._mathml(body, block=False)

    def block_math(self, body: str) -> str:
        return f'<span class="scroll formula">{self._mathml(body, block=True)}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def _mathml(self, latex: str, block: bool) -> str:
        try:
            return self._maths.convert_with_global_state(latex, displaystyle=block)
        except LatexError as error:
            raise InputError(f"Cannot typeset {' '.join(latex.split())}: {error}") from None


def plain(markup: str) -> str:
    """The text of some HTML."""
    return html.unescape(re.sub(r"<[^>]*>", "", markup))
