"""The rows of a matrix that past days name by their nodes, and that today's places may lack."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.storage import Json, pack, unpack
from .instance import Instance, rows_of, travel_of


class Sites(NamedTuple):
    nodes: dict[str, int]  # the row of each
    places: dict[str, int]  # and of each place that the day began with
    times: np.ndarray

    @classmethod
    def of(cls, instance: Instance, wanted: Iterable[str] | None) -> Sites | None:
        """Of the `wanted` nodes or of all, if the instance was read with a matrix."""
        source = instance.account and instance.account.matrix
        if not source:
            return None
        nodes, times = source.among(wanted)
        rows = {node: row for row, node in enumerate(nodes)}
        return cls(
            rows,
            {id: rows[node] for id, node in source.nodes.items()},
            times / travel_of(instance).speed,
        )

    def rows(self, instance: Instance, ids: Sequence[str]) -> np.ndarray:
        """A place that came with travel times of its own stands where the nearest other does."""
        others = list(self.places) if any(id not in self.places for id in ids) else []

        def nearest(id: str) -> str:
            times = travel_of(instance).times(rows_of(instance, [id]), rows_of(instance, others))
            return others[int(times.argmin())]

        return np.array([self.places[id if id in self.places else nearest(id)] for id in ids], int)

    def to_json(self) -> Json:
        return {"nodes": self.nodes, "places": self.places, "times": pack(self.times, "<f8")}

    @classmethod
    def from_json(cls, data: Json) -> Sites:
        return cls(dict(data["nodes"]), dict(data["places"]), unpack(data["times"], "<f8"))
