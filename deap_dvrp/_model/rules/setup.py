"""A stop's setup time passes beside its service, unless the stop before is at the same place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from ..day.place import Place


def stay_at(place: Place, same_place: bool) -> float:
    return place.service_time + (0.0 if same_place else place.setup_time)


def same_places(spots: Mapping[str, int], ids: Sequence[str]) -> list[bool]:
    """For each leg between these places, whether it saves a setup."""
    return [bool(spots) and spots[a] == spots[b] for a, b in pairwise(ids)]
