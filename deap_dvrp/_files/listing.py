"""What every reader of places returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass
class Entry:
    """One place as its file states it."""

    line: int
    id: str
    is_depot: bool = False
    point: tuple[float, float] | None = None  # x and y, or lat and lon
    node: str | None = None
    request_time: float = 0.0
    service_time: float = 0.0
    mandatory: bool | None = None


@dataclass
class Listing:
    entries: list[Entry]
    geographic: bool = False
    rounding: str = "none"  # what the file's own distance type prescribes
    matrix: np.ndarray | None = None
