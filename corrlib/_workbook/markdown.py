"""A notebook's Markdown as HTML that needs no scripts: maths becomes MathML."""

import html
import re
import sys
from base64 import b64encode
from contextlib import suppress
from mimetypes import guess_type
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from math_core import LatexError, LatexToMathML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from corrlib._base.errors import InputError

IMAGE_SOURCE = re.compile(r"""(<img\b[^>]*?\bsrc=["'])([^"']*)""")


class Renderer(IPythonRenderer):
    """Renders one document, a cell at a time, and collects its headings."""

    def __init__(self, source: Path | None = None) -> None:
        """Given the notebook's path, pictures beside it are embedded and bad maths is no error."""
        super().__init__(escape=False)
        self.source = source
        self.headings: list[tuple[int, str, str]] = []  # Level, id and HTML.
        self._maths = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)

    def convert(self, markdown: str, attachments: dict | None = None) -> str:
        """Render one cell or output."""
        self.attachments = attachments or {}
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

    def image(self, text: str, url: str, title: str | None = None) -> str:
        named = f' title="{html.escape(title)}"' if title else ""
        source, alt = html.escape(self._embedded(url)), html.escape(plain(text))
        return f'<img src="{source}" alt="{alt}"{named}>'

    def inline_html(self, html: str) -> str:
        return IMAGE_SOURCE.sub(lambda found: found[1] + self._embedded(found[2]), html)

    def block_html(self, html: str) -> str:
        return self.inline_html(html) + "\n"

    def _embedded(self, url: str) -> str:
        """An attached picture, or one beside the notebook, as data. A report loads no other."""
        name = unquote(url)
        for kind, data in (self.attachments.get(name.removeprefix("attachment:")) or {}).items():
            return f"data:{kind};base64,{''.join(data.split())}"
        kind = guess_type(name)[0] or ""
        if self.source and kind.startswith("image/"):
            with suppress(OSError):
                content = (self.source.parent / name).read_bytes()
                return f"data:{kind};base64,{b64encode(content).decode()}"
        return url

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
            problem = f"Cannot typeset {' '.join(latex.split())}: {error}"
        if not self.source:
            raise InputError(problem)
        print(f"{self.source.name}: {problem} It is shown as typed.", file=sys.stderr)
        return f"<code>{html.escape(latex)}</code>"


def plain(markup: str) -> str:
    """The text of some HTML."""
    return html.unescape(re.sub(r"<[^>]*>", "", markup))
