"""A notebook's parameters, and the check of `-p NAME=VALUE` against them.

papermill only warns of an unknown name and passes a mistyped value on, so both are caught here.
"""

import ast
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import yaml
from nbformat import NotebookNode

from corrlib._base.errors import InputError, check_choice
from corrlib._workbook.catalogue import tagged

BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell: `name: kind = default  # meaning`."""

    kind: str
    default: Any
    meaning: str


def declared(notebook: NotebookNode) -> dict[str, Parameter]:
    """The parameters that a notebook takes. Without an annotation, the default gives the type."""
    return dict(_assignments(notebook, "parameters"))


def injected(notebook: NotebookNode) -> dict[str, Any]:
    """The values that a run set in place of the defaults."""
    return {name: found.default for name, found in _assignments(notebook, "injected-parameters")}


def _assignments(notebook: NotebookNode, tag: str) -> Iterator[tuple[str, Parameter]]:
    """The lines of the tagged cells that give one name a literal value."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and tagged(cell, tag)]
    source = re.sub(r"(?m)^[%!]", "#", "\n".join(cell.source for cell in cells))  # IPython's lines
    lines = source.encode().splitlines()  # The parser's columns count bytes.
    try:
        nodes = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the {tag} cell is not Python.") from None
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value and node.end_lineno:
            annotated = node if isinstance(node, ast.AnnAssign) else None
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
            comment = lines[node.end_lineno - 1][node.end_col_offset :].decode().strip(" #")
            with suppress(ValueError, TypeError):  # The value is computed.
                default = ast.literal_eval(node.value)
                kind = ast.unparse(annotated.annotation) if annotated else _kind_of(default)
                if isinstance(target, ast.Name):
                    yield target.id, Parameter(kind, default, comment)


def _kind_of(default: Any) -> str:
    if isinstance(default, list) and len(kinds := set(map(_kind_of, default))) == 1:
        return f"list[{kinds.pop()}]"
    return type(default).__name__


def assign(settings: Sequence[str], notebooks: Sequence[NotebookNode]) -> list[dict[str, Any]]:
    """For each notebook, the typed values of those `NAME=VALUE` settings that it takes."""
    takes = [declared(notebook) for notebook in notebooks]
    texts = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"Write a parameter as NAME=VALUE, not {setting!r}.")
        texts[
            check_choice("parameter", name.strip(), dict.fromkeys(n for t in takes for n in t))
        ] = text
    return [{n: _parse(n, texts[n], valid) for n in valid if n in texts} for valid in takes]


def _parse(name: str, text: str, valid: Mapping[str, Parameter]) -> Any:
    kind, default = valid[name].kind, valid[name].default
    # A list's outer brackets are optional.
    for written in (text, f"[{text}]") if kind.startswith("list[") else (text,):
        with suppress(ValueError, KeyError, yaml.YAMLError):
            loaded = yaml.load(written, yaml.BaseLoader) if kind.startswith("list[") else written
            value = _convert(loaded, kind)
            if value != [] or default == []:
                return value
    listed = ", ".join(f"{other} ({parameter.kind})" for other, parameter in valid.items())
    raise InputError(
        f"Parameter {name} must be of type {kind}, such as {default!r}, not {text!r}. "
        f"The parameters are: {listed}."
    )


def _convert(value: object, kind: str) -> Any:
    """Turn text, or nested lists of text, into `kind`."""
    if kind.startswith("list[") and isinstance(value, list):
        return [_convert(item, kind[len("list[") : -1]) for item in value]
    if isinstance(value, str):
        if kind == "str":
            return value
        if kind == "bool":
            return BOOLEANS[value.strip().lower()]
        if kind not in ("int", "float") and not kind.startswith("list["):
            with suppress(ValueError, SyntaxError):  # Any other type is written as in Python.
                return ast.literal_eval(value)
            return value
        number = float(value)
        if kind == "float" and math.isfinite(number):
            return number
        if kind == "int":
            return int(number) if number.is_integer() and abs(number) < 2**53 else int(value)
    raise ValueError(value)
