import sys
from pathlib import Path
from typing import Any

from deap_dvrp import __version__

sys.path.append(str(Path(__file__).parent))

project = "deap-dvrp"
release = __version__
copyright = "The deap-dvrp developers"

extensions = [
    "roles",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
    "sphinxarg.ext",
]
exclude_patterns = ["_build"]
default_role = "literal"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
smartquotes_action = "qe"  # The two hyphens of a flag are no dash.
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "sorting.by_number",
    "download_all_examples": False,
    "write_computation_times": False,
}


def skip_bare_fields(app: Any, what: str, name: str, member: Any, *more: Any) -> bool | None:
    """A named tuple explains its fields in its own docstring."""
    return True if (member.__doc__ or "").startswith("Alias for field number") else None


def setup(app: Any) -> None:
    app.connect("autodoc-skip-member", skip_bare_fields)
