"""A decision maker that asks the person at the terminal."""

from __future__ import annotations

import sys
from dataclasses import dataclass

from .._base.errors import InputError
from .._dispatch.decide import DecisionMaker
from .._model.plan import Front, Plan
from .._model.times import show_time
from .summary import plan_columns
from .terminal import say, table

BAR_WIDTH = 20


@dataclass(frozen=True)
class Person:
    suggest: DecisionMaker
    day_start: str | None

    def __call__(self, front: Front) -> Plan:
        say("")
        say(f"Era {front.number}, at {show_time(front.time, self.day_start)}")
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
        pairs = zip(front, front[1:], strict=False)
        costs = [(b.makespan - a.makespan) / (a.missed - b.missed) for a, b in pairs]
        shown = [("", "")] + [
            (
                f"+{show_time(cost, None)}",
                ("#" * round(BAR_WIDTH * cost / max(costs))).ljust(BAR_WIDTH),
            )
            for cost in costs
        ]
        more = plan_columns(list(front))
        each = "per further " + ("unit of value" if "missed" in more else "customer")
        rows = (
            (index, show_time(plan.makespan, self.day_start), *own, *shown[index])
            for index, (plan, *own) in enumerate(zip(front, *more.values(), strict=True))
        )
        return table(("plan", "makespan", *more, each, ""), rows)
