"""The parts of the report on a user's own file, which `analyze.ipynb` puts together.

They are public so that a copy of that notebook can be edited, and keeps running.
"""

from corrlib._io.selection import select
from corrlib._report.findings import (
    bullets,
    cautions,
    clearest,
    for_reading,
    headline,
    strongest,
)
from corrlib._report.forest import show_forest
from corrlib._report.handover import hand_over
from corrlib._report.methods import methods
from corrlib._report.pair_figures import show_bootstrap, show_pair
from corrlib._report.variables import reading_notes, variables

__all__ = [
    "bullets",
    "cautions",
    "clearest",
    "for_reading",
    "hand_over",
    "headline",
    "methods",
    "reading_notes",
    "select",
    "show_bootstrap",
    "show_forest",
    "show_pair",
    "strongest",
    "variables",
]
