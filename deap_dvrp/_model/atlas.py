"""The part of an instance that a run keeps, so that it can be drawn on its own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._base.errors import LARGEST_NUMBER, number
from .._base.storage import Json
from .instance import Instance, drivable_times, rows_of, travel_of
from .place import Place, place_to_json
from .times import parse_clock

Leg = tuple[str, str]
Point = tuple[float, ...]


@dataclass(frozen=True)
class Atlas:
    """The places, and the time and course of each leg that any plan uses."""

    places: dict[str, Place]
    depot: str
    end_depot: str
    depots: tuple[str, ...]
    day_start: str | None
    geographic: bool
    points: dict[str, Point]  # empty without coordinates
    times: dict[Leg, float]
    streets: dict[Leg, list[Point]]  # empty without a road network

    @classmethod
    def of(cls, instance: Instance, legs: Iterable[Leg]) -> Atlas:
        travel, used = travel_of(instance), sorted(set(legs))
        origins, destinations = (rows_of(instance, (leg[end] for leg in used)) for end in (0, 1))
        places = {place.id: place for place in instance.places}
        points, streets = {}, {}
        if travel.points is not None:
            points = dict(zip(places, map(tuple, travel.points.tolist()), strict=True))
        if points and travel.network is not None and travel.nodes is not None:
            ends = travel.nodes[origins].tolist(), travel.nodes[destinations].tolist()
            pairs = list(zip(*ends, strict=True))
            paths = travel.network.paths(pairs)
            shared: dict[Point, Point] = {}
            for leg, pair in zip(used, pairs, strict=True):
                line = map(tuple, travel.network.line(paths[pair]))
                streets[leg] = [shared.setdefault(point, point) for point in line]
        times = dict(
            zip(used, drivable_times(instance, origins, destinations).tolist(), strict=True)
        )
        return cls(
            places,
            instance.depot,
            instance.end_depot,
            instance.depots,
            instance.day_start,
            travel.geographic,
            points,
            times,
            streets,
        )

    def line(self, ids: Sequence[str]) -> list[Point]:
        """The points that a vehicle passes when it visits these places in order."""
        line = [self.points[ids[0]]]
        for leg in zip(ids, ids[1:], strict=False):
            line += self.streets[leg][1:] if self.streets else [self.points[leg[1]]]
        return line

    def to_json(self) -> Json:
        corners: dict[Point, int] = {}
        legs = [
            [*leg, time, [corners.setdefault(p, len(corners)) for p in self.streets.get(leg, [])]]
            for leg, time in self.times.items()
        ]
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
        }

    @classmethod
    def from_json(cls, data: Json) -> Atlas:
        places = {
            p["id"]: Place(**{name: value for name, value in p.items() if name != "point"})
            for p in data["places"]
        }
        drawable = any(place["point"] for place in data["places"])
        corners = [_point(*corner) for corner in data["corners"]]
        if data["day_start"] is not None and parse_clock(data["day_start"]) is None:
            raise ValueError(f"day_start is {data['day_start']!r}")
        return cls(
            places,
            places[data["depot"]].id,
            places[data["end_depot"]].id,
            tuple(dict.fromkeys([data["depot"], data["end_depot"], *data.get("depots", ())])),
            data["day_start"],
            bool(data["geographic"]),
            {p["id"]: _point(*p["point"]) for p in data["places"] if drawable},
            {(places[a].id, places[b].id): number("leg", time) for a, b, time, _ in data["legs"]},
            {(a, b): [corners[i] for i in path] for a, b, _, path in data["legs"] if corners},
        )


def _point(x: object, y: object) -> Point:
    return number("x", x, -LARGEST_NUMBER), number("y", y, -LARGEST_NUMBER)
