import sys
from pathlib import Path

from deap_dvrp import __version__

sys.path.append(str(Path(__file__).parent))

project = "deap-dvrp"
release = __version__
copyright = "The deap-dvrp developers"

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
    "sphinxarg.ext",
]
exclude_patterns = ["_build"]
default_role = "literal"
html_theme = "furo"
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
