"""Generated prose, and the escaping that keeps a user's text from becoming markup."""

import html
import re
import string

from IPython.display import display


def say(markdown: str) -> None:
    """Show Markdown, with maths between dollar signs. Pass a user's text through `escape`."""
    if markdown:
        display({"text/markdown": markdown}, raw=True)


def escape(text: object) -> str:
    """Make `text` read literally, on one line, inside `say`.

    >>> escape("*a* <b>")
    '&#42;a&#42; &#60;b&#62;'
    """
    line = " ".join(str(text).split())
    return _without_maths("".join(f"&#{ord(c)};" if c in string.punctuation else c for c in line))


def escape_html(text: object) -> str:
    """Make `text` read literally inside an HTML element."""
    return _without_maths(html.escape(str(text), quote=False))


def inert(cell: object) -> object:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@'"))
    return f"'{cell}" if risky else cell


def _without_maths(markup: str) -> str:
    # JupyterLab looks for maths after entities are decoded, but never across elements.
    return re.sub(r"[$\\]|&#36;|&#92;", r"<span>\g<0></span>", markup)
