"""What legs take and how long they are, where a day has more tables than its travel times."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from ..day.vehicle import Vehicle, pace_of
from ..travel.traffic import Passage, Traffic, Way
from ..travel.travel import lengths_table, times_table


class Path(NamedTuple):
    """The legs from each of some places to the next, as one vehicle drives them."""

    vehicle: Vehicle
    speed: float  # of the day
    tables: Collection[str]
    read: Callable[[str], np.ndarray]  # a table's value for each leg

    def times(self, table: str = "") -> np.ndarray:
        """Without traffic. The `table` of a period takes the place of the vehicle's own."""
        times = self.read(table or times_table(self.vehicle.profile))
        return times * pace_of(self.vehicle, self.speed) if self.vehicle.speed else times

    def lengths(self) -> np.ndarray:
        if table := lengths_table(self.tables, self.vehicle.profile):
            return self.read(table)
        return self.read(times_table(self.vehicle.profile)) * self.speed

    def distance(self) -> float:
        if lengths_table(self.tables, self.vehicle.profile):
            return float(self.lengths().sum())
        return float(self.read(times_table(self.vehicle.profile)).sum()) * self.speed

    def driving(self) -> float:
        """The time at the wheel without traffic, if that has a price or a limit."""
        own = self.vehicle
        return float(self.times().sum()) if own.driving_cost or own.max_driving < np.inf else 0.0

    def ways(self, traffic: Traffic) -> list[Way]:
        if not traffic:
            return list(self.times().tolist())
        tables = {table: self.times(table) for table in {period.table for period in traffic}}
        changes = tuple(period.begins for period in traffic[1:])
        columns = [(tables[period.table] * period.factor).tolist() for period in traffic]
        return [Passage(changes, times) for times in zip(*columns, strict=True)]
