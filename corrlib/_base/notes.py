"""A note is what corrlib has to say about some data, held as data until somebody is to read it.

Code that acts on a note looks at its kind and its facts, and never at its sentence.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Remedy:
    """The option that deals with a note, and the value to give it, if one is known."""

    option: str
    value: str | None = None

    def as_argument(self) -> str:
        """As it is written in Python: interval='auto'."""
        return self.option if self.value is None else f"{self.option}={self.value!r}"

    def as_flag(self) -> str:
        """As it is written in a command: --interval auto."""
        flag = "--" + self.option.replace("_", "-")
        return flag if self.value is None else f"{flag} {self.value}"


@dataclass(frozen=True)
class Note:
    kind: str  # the key of its sentence, such as "few_clusters"
    facts: Mapping[str, Any] = field(default_factory=dict)  # the numbers and values that it quotes
    column: str = ""  # the variable that it is about, if it is about one
    remedy: Remedy | None = None

    def sentence(
        self, templates: Mapping[str, str], spell: Callable[[Remedy], str] = Remedy.as_argument
    ) -> str:
        """Fill in the template for this kind, which may name `column`, `remedy` and any fact."""
        remedy = spell(self.remedy) if self.remedy else ""
        return templates[self.kind].format(column=self.column, remedy=remedy, **self.facts)
