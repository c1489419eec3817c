"""A decision maker that asks the person at the terminal."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from itertools import pairwise

from .._base.errors import InputError
from .._dispatch.decide import DecisionMaker
from .._files.cells.text import table
from .._model.day.instance import Instance
from .._model.day.times import show_time
from .._model.runs.plan import Front, Plan, point_of
from .summary import plan_columns
from .terminal import say

BAR_WIDTH = 20


@dataclass(frozen=True)
class Person:
    suggest: DecisionMaker
    instance: Instance

    def __call__(self, front: Front) -> Plan:
        say("")
        say(f"Era {front.number}, at {show_time(front.time, self.instance.day_start)}")
        for line in self._table(front):
            say(line)
        if len(front) == 1:
            return front[0]
        suggestion = front.index(self.suggest(front))
        while True:
            print(
                f"Which plan, 0 to {len(front) - 1}? [{suggestion}] ",
                end="",
                file=sys.stderr,
                flush=True,
            )
            line = sys.stdin.readline()
            if not line:
                raise InputError("standard input ended before a plan was chosen")
            answer = line.strip() or str(suggestion)
            if answer in map(str, range(len(front))):
                return front[int(answer)]
            say(f"{answer!r} is not one of the plans.")

    def _table(self, front: Front) -> list[str]:
        steps = [(b[0] - a[0], a[1] - b[1]) for a, b in pairwise(map(point_of, front))]
        rates = [more / less for more, less in steps]
        # Plans may be a hair apart in a measure, so there a bar shows what the step itself costs.
        bars = rates if front.objectives[1] == "missed" else [more for more, _ in steps]
        shown = [("", "")] + [
            (
                f"+{rate:.2f}" if max(rates) >= 1 else f"+{rate:.3g}",
                ("#" * round(BAR_WIDTH * bar / max(bars))).ljust(BAR_WIDTH),
            )
            for rate, bar in zip(rates, bars, strict=True)
        ]
        start = self.instance.day_start
        more = plan_columns(list(front), start, self.instance.in_metres)
        each = "per further " + ("unit of value" if "missed" in more else "customer")
        if front.objectives[1] == "makespan":
            each = f"per {'minute' if start else 'unit of time'} sooner"
        elif front.objectives[1] == "vehicles":
            each = "per vehicle fewer"
        elif front.objectives[1] == "late":
            each = "per customer fewer late"
        elif front.objectives[1] != "missed":
            each = f"per unit of {front.objectives[1]} saved"
        rows = (
            (index, *own, *shown[index])
            for index, own in enumerate(zip(*more.values(), strict=True))
        )
        return table(("plan", *more, each, ""), rows)
