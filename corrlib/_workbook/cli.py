"""The `corrlib` command. Each subcommand imports what it needs, so that `--help` is quick."""

import argparse
import io
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from corrlib import __version__
from corrlib._base.errors import InputError, check_int
from corrlib._workbook import RunError

READING = (
    *("sheet", "encoding", "delimiter", "decimal", "header", "skip"),
    *("missing", "order", "scales", "exclude"),
)
OUTPUTS: Sequence[str] = ("out", "csv", "table", "notebook")
NAMES = "a notebook's name or path, or papers, studies, examples, lessons or all"
SEVERAL: dict[str, Any] = {"action": "extend", "nargs": "+"}
FOR_A_COLUMN: dict[str, Any] = {"action": "append", "nargs": "+", "metavar": ("COL", "VALUE")}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A path may have letters that it cannot encode.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    # jsonschema spends seconds loading this optional checker of IRIs, which notebooks do not use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        arguments.run(arguments)
    except InputError as error:
        return _fail(" ".join(str(error).splitlines()), 2)
    except RunError as error:
        return _fail(str(error), 1)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), 1)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    return 0


def _fail(message: str, status: int) -> int:
    _print(f"corrlib: {message}".split("\n"), sys.stderr)
    return status


def _print(lines: Iterable[str], stream: TextIO) -> None:
    """Print text that may come from a file: a terminal must show it, not obey it or choke on it."""
    encoding = stream.encoding or "utf-8"
    for line in lines:
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
        print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="corrlib", description="Error bars for correlations.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"corrlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser(
        "reproduce", help="run notebooks and write their HTML reports", allow_abbrev=False
    )
    reproduce.set_defaults(run=_reproduce)
    default = "the papers, and any notebook that you have added or changed"
    reproduce.add_argument("names", nargs="*", metavar="NAME", help=f"{NAMES} (default: {default})")
    reproduce.add_argument(
        "--out", type=_path, default="reports", metavar="DIR", help="default: reports"
    )
    reproduce.add_argument(
        "-p",
        dest="settings",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a parameter in each chosen notebook that has it, such as seed=7 or pdb=10,5",
    )

    check = commands.add_parser(
        "check", help="rerun notebooks and compare their outputs", allow_abbrev=False
    )
    check.set_defaults(run=_check)
    check.add_argument("names", nargs="*", metavar="NAME", help=f"{NAMES} (default: every one)")
    check.add_argument("--update", action="store_true", help="store the new outputs instead")
    check.add_argument("--out", type=_path, metavar="DIR", help="with --update, write reports too")

    init = commands.add_parser(
        "init", help="copy the notebooks and data into a folder", allow_abbrev=False
    )
    init.set_defaults(run=_init)
    init.add_argument("folder", type=_path, metavar="DIR", help="no file in it is overwritten")
    init.add_argument("--student", action="store_true", help="leave out solutions and outputs")
    init.add_argument("--seed", type=int, metavar="N", help="with --student, the lessons' seed")
    init.add_argument(
        "--from", dest="source", type=_path, metavar="WORKBOOK", help="default: the installed one"
    )

    analyze = commands.add_parser(
        "analyze",
        help="correlate the columns of your own file, and write a report",
        usage="%(prog)s FILE [--x COL --y COL | --columns COL ...] [options]",
        allow_abbrev=False,
        argument_default=argparse.SUPPRESS,  # The defaults are the notebook's.
    )
    analyze.set_defaults(run=_analyze)
    _analyze_flags(analyze)
    return parser


def _analyze_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=_path, metavar="FILE", help="CSV, TSV, Excel, SPSS, Stata or SAS"
    )

    add = parser.add_argument_group("analysis").add_argument
    add("--x", metavar="COL", help="with --y, one pair of columns")
    add("--y", metavar="COL")
    add("--columns", **SEVERAL, metavar="COL", help="default: every usable column")
    add("--against", **SEVERAL, metavar="COL", help="only the pairs of these with the others")
    add("--by", metavar="COL", help="also give each group's results, and their differences")
    add("--method", metavar="NAME", help="spearman (default), pearson, kendall, polychoric, ...")
    add("--weights", metavar="COL", help="the number of cases that each row stands for")
    add("--confidence-level", type=float, metavar="LEVEL", help="default: 0.95")
    add("--adjust", metavar="NAME", help="holm (default), bonferroni, benjamini_hochberg or none")
    add("--listwise", action="store_true", help="drop a row that lacks any of the columns")
    add("--top", metavar="END", help="for a top-weighted coefficient: low (default) or high")
    add("--m", type=int, help="for weighted_kendall: the ranks that count (default: half)")
    add("--seed", type=int, metavar="N", help="default: 1")

    add = parser.add_argument_group("study design").add_argument
    add("--cluster", metavar="COL", help="says which rows belong together, such as a person's")
    add("--strata", metavar="COL", help="the strata of a survey")
    add("--sampling-weights", metavar="COL", help="a survey's weights")
    add("--within", action="store_true", help="the correlation within the clusters")
    add("--covariates", **SEVERAL, metavar="COL", help="hold these fixed: a partial correlation")
    add("--factors", **SEVERAL, metavar="COL", help="covariates whose numbers are only codes")

    add = parser.add_argument_group("output").add_argument
    add("--out", type=_path, metavar="FILE.html", help="default: NAME-report.html, in this folder")
    add("--csv", type=_path, metavar="FILE.csv", help="also write the results, a row for each pair")
    add("--table", type=_path, metavar="FILE", help="the journal's table, as .html, .tex or .md")
    add("--summary", metavar="KIND", help="in that table: mean, median or auto (default)")
    add("--file-order", action="store_true", help="do not group related columns in the heat map")
    add("--notebook", type=_path, metavar="FILE.ipynb", help="also keep the executed notebook")

    add = parser.add_argument_group("reading the file").add_argument
    add("--sheet", metavar="NAME", help="a sheet's name or number")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--delimiter", metavar="CHAR", help="one character, tab or space")
    add("--decimal", metavar="MARK", help="a point or a comma")
    add("--header", type=int, metavar="LINE", help="the line of column names, or 0 for none")
    add("--skip", action="extend", nargs="*", type=int, metavar="LINE", help="lines to leave out")
    add("--missing", **SEVERAL, metavar="VALUE", help="values that mean no answer, in any column")
    add("--missing-in", **FOR_A_COLUMN, help="the same for one column, in place of --missing")
    add("--order", **FOR_A_COLUMN, help="a column's answers, from lowest to highest")
    add(
        "--scale",
        dest="scales",
        action="append",
        nargs="+",
        metavar="ANSWER",
        help="the same, for every column that it covers",
    )
    add("--exclude", **FOR_A_COLUMN, help="leave out the rows that have these values")


def _analyze(arguments: argparse.Namespace) -> None:
    from corrlib._workbook.analyze import analyze

    values = {name: value for name, value in vars(arguments).items() if name != "run"}
    check_int("--seed", values.get("seed", 0), 0, 2**64 - 1)
    if "missing" in values and "missing_in" in values:
        raise InputError("Use --missing or --missing-in, not both.")
    for flag, option in (("missing_in", "missing"), ("order", "order"), ("exclude", "exclude")):
        if given := values.pop(flag, []):
            values[option] = {column: labels for column, *labels in given if labels}
            if len(values[option]) < len(given):
                raise InputError(
                    f"Write --{flag.replace('_', '-')} COL VALUE VALUE ..., once for each column."
                )
    values["reading"] = {name: values.pop(name) for name in READING if name in values}
    outputs = {name: values.pop(name) for name in OUTPUTS if name in values}
    _print(analyze(values.pop("file"), values, outputs), sys.stdout)


def _reproduce(arguments: argparse.Namespace) -> None:
    from corrlib._workbook import catalogue, publish

    publish.reproduce(catalogue.select(arguments.names), arguments.out, arguments.settings)


def _check(arguments: argparse.Namespace) -> None:
    from corrlib._workbook import catalogue, check

    if arguments.out and not arguments.update:
        raise InputError("--out goes with --update. `corrlib reproduce` writes reports alone.")
    paths = check.chosen(arguments.names)
    _print(catalogue.whence(paths), sys.stderr)
    _print(
        check.update(paths, arguments.out) if arguments.update else check.check(paths), sys.stdout
    )


def _init(arguments: argparse.Namespace) -> None:
    from corrlib._workbook.starter import init

    if arguments.seed is not None:
        if not arguments.student:
            raise InputError("--seed goes with --student. `corrlib reproduce` takes -p seed=N.")
        check_int("--seed", arguments.seed, 0, 2**63 - 1)
    init(arguments.folder, arguments.student, arguments.source, arguments.seed)
