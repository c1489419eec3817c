"""A past day's table, read as today's was, but without travel times."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._base.storage import Json
from .._model.day.instance import Instance, travel_of
from .._model.day.load import in_kinds
from .cells.moments import parse_day_start
from .cells.source import Source
from .listing import fields_of
from .reader import MAX_INSTANCE_BYTES
from .tables.misfits import without_misfits
from .tables.reading import Reading
from .tables.table import Travelling, read_table, table_in


def read_past_day(path: Any, today: Instance) -> Iterator[Json]:
    """Its customers, with the fields of a request."""
    reading, encoding = today.account and today.account.options or (Reading(), None)
    start = today.day_start and parse_day_start(today.day_start)._replace(
        offset=reading.start and reading.start.offset
    )
    unit = today.account and today.account.time_unit
    travel = travel_of(today)
    ways = Travelling(
        travel.network is not None,
        travel.matrix is not None and not travel.server,
        {"today": unit} if unit else {},
    )
    sheets = Source(path, MAX_INSTANCE_BYTES, encoding).sheets()
    table, reading = table_in(sheets, reading), replace(reading, start=start or None)
    found = without_misfits(lambda own: read_table(table, own, ways, ()), reading)
    for entry in found.entries:
        if entry.is_depot or entry.pickup_id:  # A pair is expected as its pickup.
            continue
        own = fields_of(entry, found.geographic).items()
        fields = {k: v for k, v in own if k not in ("mandatory", *found.account.guessed)}
        fields |= {role: in_kinds(load, found.kinds) for role, load in entry.loads.items()}
        yield fields | {"id": entry.id, "time": entry.request_time}
