"""Sphinx's settings, for `build.py`. Neither the build nor the site uses the network."""

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator

import corrlib

project = "corrlib"
release = corrlib.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

# The pages read as they do in the repository.
myst_enable_extensions = ["attrs_inline", "dollarmath"]
myst_heading_anchors = 4
smartquotes_action = "D"  # Set dashes, but leave quotation marks and dots as they are typed.
highlight_language = "none"  # An indented block is a command. Examples are still highlighted.

# The docstrings
default_role = "literal"  # `single backticks` are code
napoleon_google_docstring = False
# These two keep an entry such as `low, high : float` whole, as one item of a list.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
suppress_warnings = ["ref.footnote"]  # A work under References need not be cited above it.
# An annotation would spell out each alias of a `Literal`. The docstring gives types and choices.
autodoc_typehints = "none"
autosummary_generate = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"corrlib {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # A browser will not fetch the excerpts from a folder.
html_math_renderer = "mathml"  # The default, MathJax, is loaded from the web.


def write_mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """Typeset a formula as MathML, which a browser shows with no script."""
    is_block = isinstance(node, nodes.math_block)
    converter = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)
    try:
        mathml = converter.convert_with_local_state(node.astext(), displaystyle=is_block)
    except LatexError as error:
        getLogger(__name__).warning(f"Cannot typeset {node.astext()}: {error}", location=node)
    else:
        translator.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
