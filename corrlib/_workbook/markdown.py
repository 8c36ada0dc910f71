"""A notebook's Markdown as HTML that needs no scripts: maths becomes MathML."""

import html
import re
import sys
from base64 import b64encode
from contextlib import suppress
from mimetypes import guess_type
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from math_core import LatexError, LatexToMathML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from corrlib._base.errors import InputError

ANY_TAG = re.compile(r"<[^>]*>")
LINK_TAG = re.compile(r"</?a\b[^>]*>")
TABLE_ELEMENT = re.compile(r"<table>.*?</table>", re.DOTALL)
IMAGE_TAG = re.compile(r"""(?P<start><img\b[^>]*?\bsrc=["'])(?P<url>[^"']*)""")
NOTEBOOK_URL = re.compile(r"^(?:[^:#]*/)?(?P<stem>[^:#/]+)\.ipynb(?=#|$)")

Attachments = dict[str, dict[str, str]]  # a file's name, then its MIME type, then base64


class Heading(NamedTuple):
    level: int
    anchor: str
    markup: str


class Renderer(IPythonRenderer):
    """Renders one document, a cell at a time, and collects its headings.

    Call `convert`. The parser calls the other public methods, each for the element that it names.
    """

    def __init__(self, notebook_path: Path | None = None) -> None:
        """Given the notebook's path, pictures beside it are embedded and bad maths is no error."""
        super().__init__(escape=False)
        self.notebook_path = notebook_path
        self.headings: list[Heading] = []
        self._maths = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)

    def convert(self, markdown: str, attachments: Attachments | None = None) -> str:
        """Render one cell or output."""
        self.attachments = attachments if attachments else {}
        markup = MarkdownWithMath(renderer=self).render(markdown)
        return TABLE_ELEMENT.sub(r'<div class="scroll prose-table">\g<0></div>', markup)

    def heading(self, text: str, level: int, **attrs: object) -> str:
        # JupyterLab's rule for ids, so that one link works in both places.
        anchor = strip_tags(text).replace(" ", "-")
        taken = {heading.anchor for heading in self.headings}
        while anchor in taken:
            anchor += "-"
        self.headings.append(Heading(level, anchor, LINK_TAG.sub("", text)))
        return f'<h{level} id="{html.escape(anchor)}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        # Reports lie side by side in one folder, one level nearer the top than their notebooks.
        url = NOTEBOOK_URL.sub(r"\g<stem>.html", url)
        if url.startswith("../../"):
            url = url.removeprefix("../")
        return super().link(text, url, title)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        source = html.escape(self._embed(url))
        alt = html.escape(strip_tags(text))
        title_attribute = f' title="{html.escape(title)}"' if title else ""
        return f'<img src="{source}" alt="{alt}"{title_attribute}>'

    def inline_html(self, html: str) -> str:
        return IMAGE_TAG.sub(lambda tag: tag["start"] + self._embed(tag["url"]), html)

    def block_html(self, html: str) -> str:
        return self.inline_html(html) + "\n"

    def inline_math(self, body: str) -> str:
        return self._to_mathml(body, block=False)

    def block_math(self, body: str) -> str:
        return f'<span class="scroll formula">{self._to_mathml(body, block=True)}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def _embed(self, url: str) -> str:
        """An attached picture, or one beside the notebook, as data. A report loads no other."""
        name = unquote(url)
        attached = self.attachments.get(name.removeprefix("attachment:"))
        if attached:
            attached_type, base64 = next(iter(attached.items()))
            return data_url(attached_type, "".join(base64.split()))

        mime_type, _ = guess_type(name)
        if self.notebook_path and mime_type and mime_type.startswith("image/"):
            with suppress(OSError):
                content = (self.notebook_path.parent / name).read_bytes()
                return data_url(mime_type, b64encode(content).decode())
        return url

    def _to_mathml(self, latex: str, block: bool) -> str:
        try:
            return self._maths.convert_with_global_state(latex, displaystyle=block)
        except LatexError as error:
            on_one_line = " ".join(latex.split())
            problem = f"Cannot typeset {on_one_line}: {error}"
        if self.notebook_path is None:
            raise InputError(problem)
        print(f"{self.notebook_path.name}: {problem} It is shown as typed.", file=sys.stderr)
        return f"<code>{html.escape(latex)}</code>"


def data_url(mime_type: str, base64: str) -> str:
    return f"data:{mime_type};base64,{base64}"


def strip_tags(markup: str) -> str:
    """The text of some HTML."""
    return html.unescape(ANY_TAG.sub("", markup))
