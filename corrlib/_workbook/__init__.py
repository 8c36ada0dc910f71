"""The `corrlib` command: run notebooks, check them, and turn them into reports.

`cli` reads the arguments, and calls one module for each command: `publish` for reproduce,
`starter` for init, and `check`, `analyze` and `manual` for the commands of those names.

They share `bundle` and `catalogue`, which find the notebooks; `parameters`, `run` and `kernel`,
which run one; `report` and `markdown`, which turn it into a page; and `destination`, which writes
it. `nbval_plugin` serves `check`. `in_process`, `interrupt`, `analyze_outputs` and `command` serve
`analyze`, which starts no kernel. The package `audit` checks the values that a paper prints.
"""


class RunError(Exception):
    """A notebook failed, and not because of its input."""
