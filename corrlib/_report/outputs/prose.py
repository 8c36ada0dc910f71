"""Generated prose, and the escaping that keeps a user's text from becoming markup or a formula."""

import html
import re
import string

from corrlib._report.outputs.display import display

_PUNCTUATION_AS_ENTITIES = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation}
_MATHS_DELIMITER = re.compile(r"[$\\]|&#36;|&#92;")  # a dollar or a backslash, or its entity
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def say(markdown: str) -> None:
    """Show generated prose as the output of a cell.

    Parameters
    ----------
    markdown : str
        Markdown, with maths between dollar signs. Pass a user's text through `escape` first.
        An empty string shows nothing.

    Examples
    --------
    A notebook renders the text. Anywhere else, the output is printed as a dictionary.

    >>> from corrlib import notebook as nb
    >>> r = 0.776
    >>> nb.say(f"The estimate is $r = {r:.2f}$.")
    {'text/markdown': 'The estimate is $r = 0.78$.'}
    """
    if markdown:
        display({"text/markdown": markdown})


def escape(text: object) -> str:
    """Make a user's text read literally, on one line, inside `say`.

    Parameters
    ----------
    text : object
        The text, such as the name of a column. Anything else is passed through `str`.

    Returns
    -------
    str
        Markdown that shows the text as it is, with each run of white space as one space.

    Examples
    --------
    >>> from corrlib import notebook as nb
    >>> nb.escape("*a* <b>")
    '&#42;a&#42; &#60;b&#62;'
    """
    line = " ".join(str(text).split())
    return _without_maths(line.translate(_PUNCTUATION_AS_ENTITIES))


def escape_html(text: object) -> str:
    """Make `text` read literally inside an HTML element."""
    return _without_maths(html.escape(str(text), quote=False))


def escape_formula(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
        return cell
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell


def _without_maths(markup: str) -> str:
    # JupyterLab looks for maths after entities are decoded, but never across elements.
    return _MATHS_DELIMITER.sub(r"<span>\g<0></span>", markup)
