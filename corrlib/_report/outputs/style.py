"""One style for every figure."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.font_manager import get_font_names

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
STYLE = {
    "figure.figsize": (7, 4),
    "figure.constrained_layout.use": True,
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "font.size": 11,
    "grid.color": "#e3e3e3",
    "image.cmap": "cividis",
    "legend.frameon": False,
    "text.parse_math": False,
}
# For the scripts that matplotlib's own font lacks, where Linux, macOS or Windows has them.
FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic")


def use_style() -> None:
    """Set the workbook's style, over matplotlib's defaults and not the user's."""
    plt.style.use(["default", STYLE])


def literal_text() -> dict[str, Any]:
    """The properties of a label that shows a user's text as it is, whatever the style."""
    installed = [font for font in FALLBACK_FONTS if font in get_font_names()]
    return {"parse_math": False, "usetex": False, "family": plt.rcParams["font.family"] + installed}
