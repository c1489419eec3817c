"""The streets along the routes of a day that has a routing server."""

from __future__ import annotations

import warnings
from itertools import groupby, pairwise

import numpy as np

from .._base.errors import InputError
from .._files.travel.server import Server
from .._model.day.instance import rows_of, travel_of
from .._model.rules.route import without_break
from .._model.runs.snapshot import line_key
from .storage.state import State


def fetch_lines(state: State) -> None:
    """Those that it lacks. They serve only for pictures, so the day goes on without them."""
    fleet, travel, new = state.fleet, travel_of(state.fleet.instance), dict[str, list]()
    if travel.server is None or travel.points is None:
        return
    server = Server(travel.server)

    def is_known(leg: tuple[list[float], list[float]]) -> bool:
        return leg[0] == leg[1] or line_key(*leg) in state.lines

    try:
        for own, route in zip(fleet.vehicles, fleet.routes, strict=True):
            rows = rows_of(fleet.instance, without_break([own.start, *(s.id for s in route)]))
            for known, group in groupby(pairwise(travel.points[rows].tolist()), is_known):
                if not known and (legs := list(group)):
                    lines = server.lines(np.array([legs[0][0], *(end for _, end in legs)]))
                    new |= {line_key(*leg): line for leg, line in zip(legs, lines, strict=True)}
    except InputError as error:
        warnings.warn(f"{error}; some legs are drawn as straight lines", stacklevel=3)
    state.lines = state.lines | new if new else state.lines
