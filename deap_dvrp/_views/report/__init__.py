"""The decision maker's view of a run: one HTML file that works offline."""

from __future__ import annotations

import json
from importlib.resources import files
from string import Template

from ..._base.storage import PathLike, write_atomically
from ..._model.runs.run import Run
from .data import page_data

SCRIPTS = ("model.js", "drawing.js", "front.js", "map.js", "timeline.js", "tables.js", "page.js")


def write_report(run: Run, path: PathLike) -> None:
    """Write a page on which one steps through the eras and looks at any plan of each front.

    In print, each vehicle that goes out begins a page.
    """

    def asset(name: str) -> str:
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    data = json.dumps(page_data(run), separators=(",", ":"))
    page = Template(asset("page.html")).substitute(
        style=asset("report.css"),
        script="\n".join(map(asset, SCRIPTS)),
        data=data.replace("<", "\\u003c"),  # No id can end the script element.
    )
    write_atomically(path, page)
