"""Service begins within a customer's window, and the first that can be reached is used."""

from __future__ import annotations

from ..day.place import Place, slack


def opens_for(place: Place, arrival: float) -> float:
    """The start of the window that a vehicle uses if it can be there by then."""
    for start, end in place.windows:
        if arrival <= end + slack(end):
            return start
    return place.windows[-1][0] if place.windows else place.window_start


def latest_arrival(place: Place, limit: float) -> float:
    """The last moment up to a limit at which service can begin."""
    ends = [end for start, end in place.windows if start <= limit + slack(limit)]
    return min(limit, ends[-1] if ends else place.window_end)
