"""The wordings of `wordings.toml`, in the form in which labels are looked up."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_HYPHEN_BETWEEN_WORDS_OR_FULL_STOP = re.compile(r"(?<=[^\W\d])(\s*[-‐–_]\s*(?=[^\W\d])|\.\s*$)")
_ACCENT = re.compile("[\u0300-\u036f]")


def normal_form(label: str) -> str:
    """The label without differences of case, spacing, hyphens between words and a full stop."""
    text = unicodedata.normalize("NFKC", label).casefold().replace("−", "-").replace("’", "'")
    return " ".join(_HYPHEN_BETWEEN_WORDS_OR_FULL_STOP.sub(" ", text).split())


def unaccented(text: str) -> str:
    return _ACCENT.sub("", unicodedata.normalize("NFD", text.casefold()))


@lru_cache(maxsize=4096)
def scale_form(answer: str) -> str:
    """A normal form as the scales hold it: no accents, no ending such as "(a)", and no slash."""
    ending_or_slash = rf"({any_entry('endings')})(?!\w)|/"
    return " ".join(re.sub(ending_or_slash, " ", unaccented(answer)).split())


def entries(key: str) -> list[Any]:
    """What each language has under this key."""
    return [language[key] for language in _languages() if key in language]


@cache
def any_entry(key: str) -> str:
    """A regular expression for what any language has under this key."""
    return "|".join(entries(key))


@cache
def scales() -> list[dict[str, int]]:
    """Every scale, as the step of each of its wordings."""
    return [_steps(scale) for language in _languages() for scale in _scales_of(language)]


def _steps(scale: str) -> dict[str, int]:
    """Read a scale that is written as "never < rarely/seldom < often"."""
    steps = unaccented(scale).split(" < ")
    return {word: step for step, synonyms in enumerate(steps) for word in synonyms.split("/")}


def _scales_of(language: dict[str, Any]) -> Iterator[str]:
    """Those that it lists, and those that it builds from a quality or from two opposites."""
    yield from language["scales"]
    for quality in language["qualities"]:
        yield language["amounts"].format(quality)
    for opposites in language["opposites"]:
        negative, positive = opposites.split(" < ")
        lower_half = language["degrees"].format(negative)
        middle = language["middle"].format(negative, positive) + "/" + language["unsure"]
        upper_half = reversed(language["degrees"].format(positive).split(" < "))
        yield " < ".join([lower_half, middle, *upper_half])


@cache
def _languages() -> list[dict[str, Any]]:
    text = Path(__file__).with_name("wordings.toml").read_text("utf-8")
    return list(tomllib.loads(text).values())
