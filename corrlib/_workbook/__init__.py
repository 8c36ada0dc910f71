"""Run notebooks, and turn them into reports."""


class RunError(Exception):
    """A notebook failed, and not because of its input."""
