"""A trip runs from one depot to the next, and takes along the goods for its stops."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..day.place import Place
from ..day.vehicle import Vehicle, depots_of
from .route import Places

#: The `stock` of a vehicle that can load no delivery where it is.
NO_STOCK = -1.0


def trips_of(vehicle: Vehicle, ids: Sequence[str]) -> Iterator[range]:
    """The indices of each stretch of customers between two depots, empty ones too."""
    first, depots = 0, depots_of(vehicle)
    for index, id in enumerate(ids):
        if id in depots:
            yield range(first, index)
            first = index + 1
    yield range(first, len(ids))


def loaded_for(trip: Sequence[str], place: Places) -> list[Place]:
    """The stops whose goods come from the depot. So do those of a pair that were brought back."""
    own = map(place, trip)
    return [p for p in own if p.delivery or (p.pickup_id is not None and p.pickup_id not in trip)]
