"""The wordings of `wordings.toml`, in the form in which labels are looked up."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any


def normal_form(label: str) -> str:
    """The label without differences of case, spacing, hyphens between words and a full stop."""
    text = unicodedata.normalize("NFKC", label).casefold().replace("−", "-").replace("’", "'")
    return " ".join(re.sub(r"(?<=[^\W\d])(\s*[-‐–_]\s*(?=[^\W\d])|\.\s*$)", " ", text).split())


def unaccented(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold()))


@lru_cache(maxsize=4096)
def bare(answer: str) -> str:
    """A normal form as the scales hold it: no accents, no ending such as "(a)", and no slash."""
    return " ".join(re.sub(rf"({pattern('endings')})(?!\w)|/", " ", unaccented(answer)).split())


def entries(key: str) -> list[Any]:
    """What each language has under this key."""
    return [language[key] for language in _languages() if key in language]


@cache
def pattern(key: str) -> str:
    return "|".join(entries(key))


@cache
def scales() -> list[dict[str, int]]:
    """Every scale, as the step of each of its wordings."""
    return [
        {word: step for step, words in enumerate(scale.split(" < ")) for word in words.split("/")}
        for language in _languages()
        for scale in map(unaccented, _written_out(language))
    ]


def _written_out(language: dict[str, Any]) -> Iterator[str]:
    yield from language["scales"]
    yield from map(language["amounts"].format, language["qualities"])
    for down, up in (pair.split(" < ") for pair in language["opposites"]):
        upper = language["degrees"].format(up).split(" < ")[::-1]
        middle = language["middle"].format(down, up)
        yield " < ".join([language["degrees"].format(down), middle, *upper])


@cache
def _languages() -> list[dict[str, Any]]:
    text = Path(__file__).with_name("wordings.toml").read_text("utf-8")
    return list(tomllib.loads(text).values())
