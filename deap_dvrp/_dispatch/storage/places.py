"""An instance in a store: as it first was, and a row for each place added or corrected since."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress, count
from operator import is_not

import numpy as np

from ..._base.storage import Json, pack, unpack
from ..._model.day.instance import (
    Instance,
    instance_from_json,
    instance_to_json,
    travel_of,
    vroom_of,
    with_travel,
)
from ..._model.day.place import Place, place_to_json
from ..._model.travel.lazy import Table
from ..._model.travel.travel import Travel


def _kind(instance: Instance) -> list[int]:
    travel = travel_of(instance)
    return [
        len(instance.depots),
        *(x is None for x in (travel.points, travel.matrix, travel.nodes)),
    ]


def changes(old: Instance | None, new: Instance) -> tuple[Json | None, list[Json]]:
    """A whole new start if one is needed, and else the rows that differ."""
    if old is None or _kind(old) != _kind(new):
        whole = {"instance": instance_to_json(new), "details": new.details}
        return whole | {"vroom": vroom_of(new)}, []
    if old is new:
        return None, []
    changed = compress(count(), map(is_not, old.places, new.places))
    return None, [_row(new, row) for row in (*changed, *range(len(old.places), len(new.places)))]


def _row(instance: Instance, row: int) -> Json:
    travel, place = travel_of(instance), instance.places[row]
    data: Json = {
        "row": row,
        "place": place_to_json(place),
        "details": instance.details.get(place.id),
    }
    if travel.points is not None:
        data["point"] = travel.points[row].tolist()
    if travel.nodes is not None:
        data["node"] = int(travel.nodes[row])
    for name, matrix in _matrices(travel).items():
        every = np.arange(len(travel))
        data[name or "times"] = pack(np.array([matrix[row, every], matrix[every, row]]), "<f8")
    return data


def _matrices(travel: Travel) -> dict[str, Table]:
    return dict(travel.tables) | ({} if travel.matrix is None else {"": travel.matrix})


def restored(data: Json, rows: list[Json]) -> Instance:
    """Also brings ``data["details"]`` up to date."""
    instance = instance_from_json(data["instance"])
    travel, places = travel_of(instance), dict(enumerate(instance.places))
    more = len(places.keys() | {row["row"] for row in rows}) - len(places)
    points = None if travel.points is None else np.pad(travel.points, ((0, more), (0, 0)))
    nodes = None if travel.nodes is None else np.pad(travel.nodes, (0, more))
    tables = {name: np.pad(matrix, (0, more)) for name, matrix in _matrices(travel).items()}
    for row in rows:
        index = row["row"]
        places[index] = Place(**row["place"])
        if row["details"]:
            data["details"][places[index].id] = row["details"]
        if points is not None:
            points[index] = row["point"]
        if nodes is not None:
            nodes[index] = row["node"]
        for name, matrix in tables.items():
            away, towards = unpack(row[name or "times"], "<f8")
            matrix[index, : len(away)], matrix[: len(away), index] = away, towards
    travel = replace(travel, points=points, matrix=tables.pop("", None), nodes=nodes, tables=tables)
    return with_travel(instance, places.values(), travel)
