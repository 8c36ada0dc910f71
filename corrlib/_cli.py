"""The `corrlib` command. Each subcommand imports what it needs, so that `--help` is quick."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from corrlib import __version__
from corrlib._errors import InputError
from corrlib._workbook import RunError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    arguments = _parser().parse_args(argv)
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
    print(f"corrlib: {message}", file=sys.stderr)
    return status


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
    reproduce.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="tuna, grades, ordinal, intervals, lessons or all (default: the three papers)",
    )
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

    init = commands.add_parser(
        "init", help="copy the notebooks and data into a folder", allow_abbrev=False
    )
    init.set_defaults(run=_init)
    init.add_argument("folder", type=_path, metavar="DIR", help="no file in it is overwritten")
    init.add_argument("--student", action="store_true", help="leave the solutions out")
    return parser


def _reproduce(arguments: argparse.Namespace) -> None:
    from corrlib._workbook.publish import reproduce

    reproduce(arguments.names, arguments.out, arguments.settings)


def _init(arguments: argparse.Namespace) -> None:
    from corrlib._workbook.starter import init

    init(arguments.folder, arguments.student)
