"""The command that repeats an analysis."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

WITHOUT_FLAG = ("file", "reading", "table_format")


def command_for(file_name: str, changed: Mapping[str, Any]) -> str:
    """From the parameters of the notebook that are not at their defaults, for a POSIX shell."""
    options = {name: value for name, value in changed.items() if name not in WITHOUT_FLAG}
    words = ["corrlib", "analyze", f"./{file_name}" if file_name.startswith("-") else file_name]
    for name, value in (options | changed.get("reading", {})).items():
        words += _flags(name, value)
    return shlex.join(words)


def _flags(name: str, value: Any) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, Mapping):
        for column, values in value.items():
            listed = values if isinstance(values, list) else [values]
            yield from ["--missing-in" if name == "missing" else flag, column, *map(str, listed)]
    elif name == "scales":
        for scale in value:
            yield from ["--scale", *map(str, scale)]
    elif isinstance(value, list):
        yield from [flag, *map(str, value)]
    elif value is True:
        yield flag
    elif str(value).startswith("-"):
        yield f"{flag}={value}"
    elif value is not False and value is not None:
        yield from [flag, str(value)]
