"""A notebook's parameters, and the check of `-p NAME=VALUE` against them.

papermill only warns of an unknown name and passes a mistyped value on, so both are caught here.
"""

import ast
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import yaml
from nbformat import NotebookNode

from corrlib._base.errors import InputError, check_choice
from corrlib._workbook import catalogue

BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
MAX_EXACT_FLOAT = 2**53  # From here on, a float may lose the last digits of a whole number.
IPYTHON_ESCAPE = re.compile(r"^[%!]", re.MULTILINE)  # starts a magic or a shell command


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell: `name: kind = default  # meaning`."""

    kind: str
    default: object
    meaning: str


def declared(notebook: NotebookNode) -> dict[str, Parameter]:
    """The parameters that a notebook takes. Without an annotation, the default gives the type."""
    return _read_assignments(notebook, "parameters")


def injected(notebook: NotebookNode) -> dict[str, object]:
    """The values that a run set in place of the defaults."""
    assignments = _read_assignments(notebook, "injected-parameters")
    return {name: parameter.default for name, parameter in assignments.items()}


def changed(notebook: NotebookNode) -> dict[str, object]:
    """The values that a run set, where they differ from the defaults."""
    parameters = declared(notebook)
    return {
        name: value
        for name, value in injected(notebook).items()
        if name in parameters and value != parameters[name].default
    }


def _read_assignments(notebook: NotebookNode, tag: str) -> dict[str, Parameter]:
    """The lines of the tagged cells that give one name a literal value."""
    cells = [cell for cell in catalogue.code_cells(notebook) if catalogue.tagged(cell, tag)]
    source = IPYTHON_ESCAPE.sub("#", "\n".join(cell.source for cell in cells))
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the {tag} cell is not Python.") from None

    assignments = {}
    for statement in statements:
        target: ast.expr
        if isinstance(statement, ast.AnnAssign):
            target, annotation = statement.target, statement.annotation
        elif isinstance(statement, ast.Assign):
            target, annotation = statement.targets[0], None
        else:
            continue
        if not isinstance(target, ast.Name) or statement.value is None:
            continue
        try:
            default = ast.literal_eval(statement.value)
        except (ValueError, TypeError):  # The value is computed.
            continue
        kind = _kind_of(default) if annotation is None else ast.unparse(annotation)
        assignments[target.id] = Parameter(kind, default, _trailing_comment(statement, source))
    return assignments


def _trailing_comment(statement: ast.stmt, source: str) -> str:
    assert statement.end_lineno is not None  # The parser gives every statement an end.
    lines = source.encode().splitlines()  # Its columns count bytes.
    last_line = lines[statement.end_lineno - 1]
    return last_line[statement.end_col_offset :].decode().strip(" #")


def _kind_of(default: object) -> str:
    """The annotation that a value would have, such as "int" or "list[str]"."""
    if isinstance(default, list):
        item_kinds = {_kind_of(item) for item in default}
        if len(item_kinds) == 1:
            return f"list[{item_kinds.pop()}]"
    return type(default).__name__


def parse_settings(
    settings: Sequence[str], notebooks: Sequence[NotebookNode]
) -> list[dict[str, object]]:
    """For each notebook, the typed values of those `NAME=VALUE` settings that it takes."""
    declarations = [declared(notebook) for notebook in notebooks]
    known_names = dict.fromkeys(name for parameters in declarations for name in parameters)

    texts = {}
    for setting in settings:
        if "=" not in setting:
            raise InputError(f"Write a parameter as NAME=VALUE, not {setting!r}.")
        name, text = setting.split("=", maxsplit=1)
        name = check_choice("parameter", name.strip(), known_names)
        texts[name] = text

    values = []
    for parameters in declarations:
        taken = [name for name in parameters if name in texts]
        values.append({name: _parse_value(name, texts[name], parameters) for name in taken})
    return values


def _parse_value(name: str, text: str, parameters: Mapping[str, Parameter]) -> object:
    """The value that a text means for one parameter. A refusal lists all the parameters."""
    kind, default = parameters[name].kind, parameters[name].default
    is_list = kind.startswith("list[")
    spellings = [text, f"[{text}]"] if is_list else [text]  # The outer brackets are optional.
    for spelling in spellings:
        try:
            # YAML's base loader finds the lists, and leaves every item as text.
            untyped = yaml.load(spelling, yaml.BaseLoader) if is_list else spelling
            value = _convert(untyped, kind)
        except (ValueError, yaml.YAMLError):
            continue
        if value != [] or default == []:  # A list may be empty only if its default is.
            return value

    listed = ", ".join(f"{other} ({parameter.kind})" for other, parameter in parameters.items())
    raise InputError(
        f"Parameter {name} must be of type {kind}, such as {default!r}, not {text!r}. "
        f"The parameters are: {listed}."
    )


def _convert(untyped: object, kind: str) -> object:
    """Turn text, or nested lists of text, into `kind`, or else raise a `ValueError`."""
    if kind.startswith("list["):
        if not isinstance(untyped, list):
            raise ValueError(untyped)
        item_kind = kind[len("list[") : -1]
        return [_convert(item, item_kind) for item in untyped]
    if not isinstance(untyped, str):
        raise ValueError(untyped)
    if kind == "str":
        return untyped
    if kind == "bool":
        return _to_bool(untyped)
    if kind == "int":
        return _to_int(untyped)
    if kind == "float":
        return _to_float(untyped)
    with suppress(ValueError, SyntaxError):  # Any other type is written as in Python.
        return ast.literal_eval(untyped)
    return untyped


def _to_bool(text: str) -> bool:
    word = text.strip().lower()
    if word not in BOOLEANS:
        raise ValueError(text)
    return BOOLEANS[word]


def _to_int(text: str) -> int:
    """Read a whole number, which may be written as 1e4."""
    number = float(text)
    if number.is_integer() and abs(number) < MAX_EXACT_FLOAT:
        return int(number)
    return int(text)


def _to_float(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError(text)
    return number
