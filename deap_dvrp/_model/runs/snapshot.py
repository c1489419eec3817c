"""The part of an instance that a run keeps, so that it can be drawn on its own."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from pathlib import PurePath
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER, flag, number, whole
from ..._base.storage import Json, pack, unpack
from ..day.instance import Instance, drivable_times, rows_of, spots_of, travel_of, vroom_of
from ..day.place import BREAK, REST, Place, place_to_json
from ..day.times import DAY, parse_clock
from ..day.vehicle import Vehicle
from ..rules.legs import Path
from ..rules.route import without_break
from ..travel.geometry import far_off
from ..travel.network import Network
from ..travel.traffic import Traffic, traffic_of

Leg = tuple[str, str]
Point = tuple[float, ...]
#: So many pieces of street are kept to draw behind the routes.
BACKDROP_LINES = 40_000


def line_key(*points: Any) -> str:
    """Of the line from one point to another."""
    return " ".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)


@dataclass(frozen=True)
class Snapshot:
    """The places, and the time and course of each leg that any plan uses."""

    places: dict[str, Place]
    depot: str
    end_depot: str
    depots: tuple[str, ...]
    day_start: str | None
    geographic: bool
    points: dict[str, Point]  # empty without coordinates
    times: dict[Leg, float]
    streets: dict[Leg, list[Point]]  # empty without a road network or a server
    details: dict[str, dict[str, str]] = field(default_factory=dict)
    source: str | None = field(default=None, compare=False)  # the name of the instance's file
    backdrop: Json | None = None  # the streets around the places; see `_backdrop`
    in_metres: bool = False
    vroom: Json | None = None  # what an answer in VROOM's format needs, if that was read
    load_unit: str = ""  # of the loads that are plain numbers
    spots: dict[str, int] = field(default_factory=dict)  # as `spots_of` has them
    tables: dict[str, dict[Leg, float]] = field(default_factory=dict)  # as `Travel` has them
    traffic: Traffic = ()
    date: str | None = None  # of the day's start, in ISO form

    @classmethod
    def of(
        cls,
        instance: Instance,
        legs: Iterable[Leg],
        lines: Mapping[str, list],
        drawn: Snapshot | None = None,
    ) -> Snapshot:
        """The `lines` are those that a routing server has given. The streets that an earlier one
        has `drawn` are not sought again."""
        travel, used = travel_of(instance), sorted(set(legs))
        origins, destinations = (rows_of(instance, (leg[end] for leg in used)) for end in (0, 1))
        places = {place.id: place for place in instance.places}
        points, streets = {}, {}
        if travel.points is not None:
            points = dict(zip(places, map(tuple, travel.points.tolist()), strict=True))
        if points and travel.network is not None and travel.nodes is not None:
            if drawn and drawn.points.items() <= points.items():
                streets = dict(drawn.streets)
            ends = travel.nodes[origins].tolist(), travel.nodes[destinations].tolist()
            pairs = {
                leg: (a, b) for leg, a, b in zip(used, *ends, strict=True) if leg not in streets
            }
            paths = travel.network.paths(list(pairs.values()))
            shared: dict[Point, Point] = {}
            for leg, pair in pairs.items():
                line = map(tuple, travel.network.line(paths[pair]))
                streets[leg] = [shared.setdefault(point, point) for point in line]
        for leg in used if lines else ():
            streets[leg] = list(map(tuple, lines.get(line_key(*map(points.get, leg)), ())))

        def table(name: str) -> dict[Leg, float]:
            values = drivable_times(instance, origins, destinations, name)
            return dict(zip(used, values.tolist(), strict=True))

        return cls(
            places,
            instance.depot,
            instance.end_depot,
            instance.depots,
            instance.day_start,
            travel.geographic,
            points,
            table(""),
            streets,
            dict(instance.details),
            PurePath(instance.account.source).name if instance.account else None,
            drawn.backdrop if drawn else _backdrop(travel.network, travel.points),
            instance.in_metres,
            vroom_of(instance),
            "".join(instance.kinds[:1]),
            spots_of(instance),
            {name: table(name) for name in travel.tables},
            travel.traffic,
        )

    @property
    def far_off(self) -> list[str]:
        """The customers that would make a dot of all others on a map."""
        far = far_off(np.reshape(list(self.points.values()), (-1, 2)), self.geographic)
        return [id for id in compress(self.points, far) if id not in self.depots]

    def place(self, id: str) -> Place:
        """Of any stop of a route."""
        return REST if id == BREAK else self.places[id]

    def path(self, vehicle: Vehicle, ids: Sequence[str], speed: float) -> Path:
        legs = list(pairwise(without_break(ids)))

        def read(name: str) -> np.ndarray:
            table = self.tables[name] if name else self.times
            return np.array([table[a, b] if a != b else 0.0 for a, b in legs])

        return Path(vehicle, speed, self.tables, read)

    def line(self, ids: Sequence[str]) -> list[Point]:
        """The points that a vehicle passes when it visits these places in order."""
        ids = without_break(ids)
        line = list[Point]()
        for leg in pairwise(ids):
            own = self.streets.get(leg) or [self.points[id] for id in leg]
            line += own[own[:1] == line[-1:] :]
        return line or [self.points[ids[0]]]

    def to_json(self) -> Json:
        corners: dict[Point, int] = {}
        legs = [
            [*leg, time, [corners.setdefault(p, len(corners)) for p in self.streets.get(leg, [])]]
            for leg, time in self.times.items()
        ]
        tables = {name: [own[leg] for leg in self.times] for name, own in self.tables.items()}
        more: Json = {
            "vroom": self.vroom,
            "spots": self.spots,
            "tables": tables,
            "traffic": self.traffic,
        }
        more["date"] = self.date
        return {
            "places": [
                {**place_to_json(p), "point": self.points.get(id)} for id, p in self.places.items()
            ],
            "depot": self.depot,
            "end_depot": self.end_depot,
            "depots": self.depots,
            "day_start": self.day_start,
            "geographic": self.geographic,
            "legs": legs,
            "corners": list(corners),
            "details": self.details,
            "source": self.source,
            "backdrop": self.backdrop,
            "in_metres": self.in_metres,
            "load_unit": self.load_unit,
        } | {name: own for name, own in more.items() if own}

    @classmethod
    def from_json(cls, data: Json) -> Snapshot:
        places = {
            p["id"]: Place(**{name: value for name, value in p.items() if name != "point"})
            for p in data["places"]
        }
        drawable = any(place["point"] for place in data["places"])
        if backdrop := data.get("backdrop"):
            unpack(backdrop["lines"], "<u2"), _point(*backdrop["low"]), _point(*backdrop["step"])
        corners = [_point(*corner) for corner in data["corners"]]
        if data["day_start"] is not None and parse_clock(data["day_start"]) is None:
            raise ValueError(f"day_start is {data['day_start']!r}")
        legs = [(places[a].id, places[b].id) for a, b, *_ in data["legs"]]

        def table(values: Iterable[object]) -> dict[Leg, float]:
            return {leg: number("leg", own) for leg, own in zip(legs, values, strict=True)}

        tables = {name: table(own) for name, own in data.get("tables", {}).items()}
        traffic = traffic_of(data.get("traffic", ()))
        if any(period.table not in ("", *tables) for period in traffic):
            raise ValueError("a period of its traffic has no times")
        return cls(
            places,
            places[data["depot"]].id,
            places[data["end_depot"]].id,
            tuple(dict.fromkeys([data["depot"], data["end_depot"], *data.get("depots", ())])),
            data["day_start"],
            bool(data["geographic"]),
            {p["id"]: _point(*p["point"]) for p in data["places"] if drawable},
            table(time for _, _, time, _ in data["legs"]),
            {(a, b): [corners[i] for i in path] for a, b, _, path in data["legs"] if corners},
            {
                id: {title: str(text) for title, text in own.items()}
                for id, own in data.get("details", {}).items()
            },
            data.get("source") and str(data["source"]),
            data.get("backdrop"),
            flag("in_metres", data.get("in_metres", False)),
            data.get("vroom"),
            str(data.get("load_unit", "")),
            {id: whole("a spot", data["spots"][id], 0) for id in places if "spots" in data},
            tables,
            traffic,
            data.get("date") and datetime.date.fromisoformat(data["date"]).isoformat(),
        )

    def date_at(self, time: float) -> datetime.date | None:
        """If the day has one."""
        days = ((parse_clock(self.day_start or "") or 0.0) + time + 0.5 / 60) // DAY
        return (
            datetime.date.fromisoformat(self.date) + datetime.timedelta(days)
            if self.date and days < 1e5
            else None
        )


def _backdrop(network: Network | None, places: np.ndarray | None) -> Json | None:
    """The longest pieces of street near the places, as pairs of points on a 16-bit grid."""
    if network is None or network.points is None or places is None:
        return None
    edges = np.unique(np.sort(network.edges, axis=1), axis=0)
    margin = 0.15 * np.ptp(places, axis=0).max()
    inside = (
        (network.points >= places.min(axis=0) - margin)
        & (network.points <= places.max(axis=0) + margin)
    ).all(axis=1)
    edges = edges[inside[edges].any(axis=1)]
    if not len(edges):
        return None
    lines = network.points[edges]
    if network.bends and len(edges) < BACKDROP_LINES:
        courses = (
            network.line([a, b] if (a, b) in network.bends else [b, a]) for a, b in edges.tolist()
        )
        lines = np.array([pair for line in courses for pair in zip(line, line[1:], strict=False)])
    lengths = np.abs(lines[:, 0] - lines[:, 1]).sum(axis=1)
    lines = lines[np.argsort(-lengths, kind="stable")[:BACKDROP_LINES]]
    low = lines.min(axis=(0, 1))
    step = np.maximum(lines.max(axis=(0, 1)) - low, 1e-9) / 65_535
    return {
        "low": low.tolist(),
        "step": step.tolist(),
        "lines": pack(np.rint((lines - low) / step), "<u2"),
    }


def _point(x: object, y: object) -> Point:
    return number("x", x, -LARGEST_NUMBER), number("y", y, -LARGEST_NUMBER)
