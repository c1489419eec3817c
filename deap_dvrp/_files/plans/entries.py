"""A plan as it is written, before its names are looked up."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..._base.storage import digest

#: Stands for the depot at which a vehicle reloads, where a format does not name that.
RELOAD = "(reload)"


class Entry(NamedTuple):
    id: str
    where: str  # for messages, such as "line 7"


@dataclass
class Written:
    """Each tour is under its vehicle's name, or under its number in the fleet."""

    source: str
    tours: dict[str | int, list[Entry]] = field(default_factory=dict)
    #: Whether we have written it, so that a vehicle may have come home and set out again.
    ours: bool = False

    @property
    def digest(self) -> str:
        return digest([[name, [id for id, _ in own]] for name, own in self.tours.items()])[:12]

    def add(self, vehicle: str | int, id: str, where: str) -> None:
        self.tours.setdefault(vehicle, []).append(Entry(id, where))
