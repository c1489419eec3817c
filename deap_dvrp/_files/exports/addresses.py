"""Which of the user's other columns say where a stop is."""

from __future__ import annotations

import re
from functools import lru_cache

from ..._model.runs.snapshot import Snapshot
from ..cells.units import words_of

_WHERE = re.compile(
    r"\b(address|addr|adresse|anschrift|street|strasse|house|hausnummer|post ?code|postal|zip|"
    r"zipcode|plz|city|town|suburb|ort|stadt)\b"
)
_ELSEWHERE = re.compile(r"\b(e ?mail|mail|ip|web|billing|invoice|rechnung)\b")
_SIDES = {
    "pickup": re.compile(r"\b(pick ?up|origin|from|source|collection|sender)\b"),
    "drop-off": re.compile(r"\b(drop|dropoff|destination|dest|to|delivery|recipient)\b"),
}


@lru_cache(maxsize=1024)
def _side(title: str) -> str | None:
    """None if the column is no address, and empty if it names neither stop of a pair."""
    words = " ".join(words_of(title))
    if not _WHERE.search(words) or _ELSEWHERE.search(words):
        return None
    return next((side for side, pattern in _SIDES.items() if pattern.search(words)), "")


def addresses(snapshot: Snapshot) -> dict[str, tuple[str, dict[str, str]]]:
    """Each place's address, which may be empty, and its other details. Where a pair came from one
    row, an address that names neither stop is the pickup's."""
    pickups, found = {place.pickup_id for place in snapshot.places.values()}, {}
    for id, place in snapshot.places.items():
        details, sides = snapshot.details.get(id, {}), ["", "pickup", "drop-off"]
        if place.pickup_id:
            sides = ["drop-off"] + [""] * (details != snapshot.details.get(place.pickup_id))
        elif id in pickups:
            sides = ["", "pickup"]
        own = {title: text for title, text in details.items() if _side(title) in sides}
        others = {title: text for title, text in details.items() if title not in own}
        found[id] = ", ".join(own.values()), others
    return found
