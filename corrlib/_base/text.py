"""Numbers and lists as they stand in a sentence, and text that any stream can print."""

import sys
import unicodedata
from collections.abc import Sequence


def format_apa(value: float, digits: int = 3) -> str:
    """A number that cannot exceed 1, as journals print it: no leading zero, and no -.000."""
    text = f"{value:z.{digits}f}"
    if text.startswith(("0.", "-0.")):
        return text.replace("0.", ".", 1)
    return text


def format_alpha(alpha: float) -> str:
    """A significance level with no more digits than it needs, such as .05."""
    return format_apa(alpha, 10).rstrip("0")


def format_p(pvalue: float) -> str:
    return "p < .001" if pvalue < 0.001 else f"p = {format_apa(pvalue)}"


def format_percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def plural(word: str, count: int) -> str:
    """The word with an s, if there is more than one."""
    return f"{word}s" if count > 1 else word


def join_words(words: Sequence[str]) -> str:
    """A list as in a sentence: "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


class Printable(str):
    """A string like any other, but `print` spells out a symbol such as τ if its stream lacks it."""

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return "".join(_spelled(character, encoding) for character in self)

    def __format__(self, layout: str) -> str:
        return format(self[:], layout)  # An f-string may be bound for a file, so it loses nothing.


def _spelled(character: str, encoding: str) -> str:
    for form in (character, unicodedata.normalize("NFKC", character)):
        if form.encode(encoding, "ignore"):
            return form
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower()
    return character.encode("ascii", "backslashreplace").decode()
