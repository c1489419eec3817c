"""An era's logbook."""

from __future__ import annotations

from deap import tools


class Logbook(tools.Logbook):
    """DEAP's, but that one cannot print itself while it is empty."""

    def __str__(self, startindex: int = 0) -> str:
        if len(self) <= startindex:
            return "" if self else "(no generations: the era needed no search, or was loaded)"
        return str(super().__str__(startindex))
