"""The server's pages. They hold no data, and ask for it."""

from __future__ import annotations

from functools import cache
from string import Template

from ..._views import report
from ..._views.report import PARTS, asset


@cache
def page(name: str) -> str:
    """The board runs the report's scripts anew for each state of the day."""
    shared = "\n".join(asset(report.__name__, own) for own in PARTS * (name == "board"))
    return Template(asset(__name__, "frame.html")).substitute(
        style=asset(report.__name__, "report.css") + asset(__name__, "pages.css"),
        body=asset(__name__, f"{name}.html"),
        common=asset(report.__name__, "elements.js") + asset(__name__, "common.js"),
        script=asset(__name__, f"{name}.js").replace("// REPORT", shared),
    )
