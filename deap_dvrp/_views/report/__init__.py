"""The decision maker's view of a run: one HTML file that works offline."""

from __future__ import annotations

import json
from importlib.resources import files
from string import Template

from ..._base.storage import PathLike, write_atomically
from ..._model.runs.rehearsal import rehearsal_of
from ..._model.runs.run import Run
from .data import page_data

#: The scripts that show a run, which the server's board shares.
PARTS = ("model.js", "drawing.js", "front.js", "map.js", "timeline.js", "tables.js")


def asset(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")


def write_report(run: Run, path: PathLike) -> None:
    """Write a page on which one steps through the eras and looks at any plan of each front.

    In print, each vehicle that goes out begins a page.
    """
    data = json.dumps(page_data(run, rehearsal_of(run)), separators=(",", ":"))
    page = Template(asset(__name__, "page.html")).substitute(
        style=asset(__name__, "report.css"),
        script="\n".join(asset(__name__, name) for name in ("elements.js", *PARTS, "page.js")),
        data=data.replace("<", "\\u003c"),  # No id can end the script element.
    )
    write_atomically(path, page)
