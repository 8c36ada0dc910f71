"""The parts of the report on a user's own file: `from corrlib import analysis`.

The notebook `notebooks/analyze.ipynb` puts them together, and `corrlib analyze` runs it. They are
public so that a copy of that notebook can be edited, and keeps running. To run your copy, use
`corrlib reproduce analyze -p file=survey.csv`.

- `select` chooses the columns of a file. `variables` and `reading_notes` say how each was read.
- `strongest` and `clearest` pick rows of the results, and `for_reading` formats them.
- `plain_words`, `headline`, `cautions` and `methods` put the results into words, and `bullets`
  makes a list.
- `group_cautions` tries the file's other columns as groups and as clusters.
- `show_pair`, `show_bootstrap` and `show_forest` show figures.
- `hand_over` passes the results to the command.

Examples
--------
>>> import corrlib
>>> from corrlib import analysis
>>> from corrlib import notebook as nb
>>> frame = corrlib.read_table(nb.data_path("states"))
>>> chosen = analysis.select(frame)
>>> table = corrlib.correlation_matrix(frame[chosen.names], "pearson", rng=1)
>>> analysis.for_reading(analysis.strongest(table, 1))[["x", "y", "n", "Estimate"]]
            x          y   n Estimate
0  illiteracy  graduates  50    -.657
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from corrlib._io.selection import Selection, select
from corrlib._report.cautions import cautions
from corrlib._report.findings import (
    bullets,
    clearest,
    for_reading,
    headline,
    plain_words,
    strongest,
)
from corrlib._report.groupings import group_cautions
from corrlib._report.handover import hand_over
from corrlib._report.methods import methods
from corrlib._report.variables import reading_notes, variables

if _TYPE_CHECKING:
    from corrlib._report.forest import show_forest
    from corrlib._report.pair_figures import show_bootstrap, show_pair

__all__ = [
    "Selection",
    "bullets",
    "cautions",
    "clearest",
    "for_reading",
    "group_cautions",
    "hand_over",
    "headline",
    "methods",
    "plain_words",
    "reading_notes",
    "select",
    "show_bootstrap",
    "show_forest",
    "show_pair",
    "strongest",
    "variables",
]

# A figure's function is imported on first use, so the result never waits for matplotlib.
_FIGURE_HOMES = {
    "show_bootstrap": "corrlib._report.pair_figures",
    "show_forest": "corrlib._report.forest",
    "show_pair": "corrlib._report.pair_figures",
}


def __getattr__(name: str) -> object:
    if name not in _FIGURE_HOMES:
        raise AttributeError(f"module 'corrlib.analysis' has no attribute {name!r}")
    return getattr(_import_module(_FIGURE_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
