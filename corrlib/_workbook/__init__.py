"""The `corrlib` command: run notebooks, check them, and turn them into reports.

`cli` reads the arguments, and calls one module for each command: `publish` for reproduce,
`starter` for init, and `check`, `analyze` and `manual` for the commands of those names.
"""


class RunError(Exception):
    """A notebook failed, and not because of its input."""
