"""A notebook's parameters, and the check of `-p NAME=VALUE` against them.

papermill only warns of an unknown name and passes a mistyped value on, so both are caught here.
"""

import ast
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import yaml
from nbformat import NotebookNode

from corrlib._errors import InputError, choice
from corrlib._workbook.catalogue import tagged

BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell: `name: kind = default  # meaning`."""

    kind: str
    default: Any
    meaning: str


def declared(notebook: NotebookNode) -> dict[str, Parameter]:
    """The parameters that a notebook takes."""
    source = _source(notebook, "parameters")
    lines = source.encode().splitlines()  # The parser's columns count bytes.
    found = {}
    for node in ast.parse(source).body:
        if not (isinstance(node, ast.AnnAssign) and node.value and node.end_lineno):
            raise InputError(f"Write the parameter {ast.unparse(node)!r} as `name: type = value`.")
        comment = lines[node.end_lineno - 1][node.end_col_offset :].decode().strip(" #")
        found[ast.unparse(node.target)] = Parameter(
            ast.unparse(node.annotation), ast.literal_eval(node.value), comment
        )
    return found


def injected(notebook: NotebookNode) -> dict[str, Any]:
    """The values that a run set in place of the defaults."""
    return {
        ast.unparse(node.targets[0]): ast.literal_eval(node.value)
        for node in ast.parse(_source(notebook, "injected-parameters")).body
        if isinstance(node, ast.Assign)
    }


def assign(settings: Sequence[str], notebooks: Sequence[NotebookNode]) -> list[dict[str, Any]]:
    """For each notebook, the typed values of those `NAME=VALUE` settings that it takes."""
    takes = [declared(notebook) for notebook in notebooks]
    texts = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"Write a parameter as NAME=VALUE, not {setting!r}.")
        texts[choice("parameter", name.strip(), dict.fromkeys(n for t in takes for n in t))] = text
    return [{n: _parse(n, texts[n], valid) for n in valid if n in texts} for valid in takes]


def _source(notebook: NotebookNode, tag: str) -> str:
    return "\n".join(cell.source for cell in notebook.cells if tagged(cell, tag))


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
        number = float(value)
        if kind == "float" and math.isfinite(number):
            return number
        if kind == "int":
            return int(number) if number.is_integer() and abs(number) < 2**53 else int(value)
    raise ValueError(value)
