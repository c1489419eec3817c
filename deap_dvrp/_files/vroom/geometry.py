"""Adds the streets to an answer in VROOM's format. Only the server has its library."""

from __future__ import annotations

import numpy as np
import polyline

from ..._base.errors import InputError
from ..._base.storage import Json
from ..._model.travel.travel import DISTANCES
from ..travel.server import Server


def add_geometry(answer: Json, server: Server) -> None:
    """As in VROOM, this brings the distances too."""
    for route in answer["routes"]:
        steps = [step for step in route["steps"] if step["type"] != "break"]
        if not all("location" in step for step in steps):
            raise InputError("options.g needs the coordinates of every place")
        points = np.array([step["location"] for step in steps])
        line = [(lat, lon) for leg in server.lines(points) for lon, lat in leg]
        route["geometry"] = polyline.encode(line)
        if "distance" not in route:
            legs, far = (
                iter([0.0, *server.tables(points[:-1], points[1:])[DISTANCES].diagonal()]),
                0.0,
            )
            for step in route["steps"]:
                far += next(legs) if step["type"] != "break" else 0.0
                step["distance"] = route["distance"] = round(far)
    answer["summary"]["distance"] = sum(route["distance"] for route in answer["routes"])
