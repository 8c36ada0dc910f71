"""A note is what corrlib has to say about some data, held as data until somebody is to read it.

Code that acts on a note looks at its kind and its facts, and never at its sentence.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Remedy:
    """The option that deals with a note, and the value to give it, if one is known."""

    option: str
    value: str | bool | None = None

    def __str__(self) -> str:
        """As it is written in Python: interval='auto'."""
        return self.option if self.value is None else f"{self.option}={self.value!r}"


@dataclass(frozen=True)
class Note:
    kind: str  # the key of its sentence, such as "few_units"
    facts: Mapping[str, Any] = field(default_factory=dict)  # the numbers and values that it quotes
    column: str = ""  # the variable that it is about, if it is about one
    remedy: Remedy | None = None

    def sentence(self, templates: Mapping[str, str]) -> str:
        """Fill in the template for this kind, which may name `column`, `remedy` and any fact."""
        return templates[self.kind].format(column=self.column, remedy=self.remedy, **self.facts)
