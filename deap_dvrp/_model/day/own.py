"""A user's own measures and constraints: functions of one vehicle's day."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import partial, update_wrapper
from typing import Any, NamedTuple, overload

import numpy as np

from ..._base.errors import InputError, listing, one_of

#: A plan or a table has these already.
TAKEN = (
    *("makespan", "cost", "missed", "unserved", "stranded", "expected", "moved", "dropped"),
    *("vehicles", "distance", "waiting", "late", "lateness", "overtime"),
    *("era", "time", "plan", "plans", "known", "chosen", "seconds", "tours"),
    *("instance", "algorithm", "decider", "clock", "repetition", "history", "seed", "file"),
    *("hypervolume", "igd_plus", "fitness_hypervolume", "upper_bound", "vehicles_used"),
)


class Tour(NamedTuple):
    """One vehicle's whole day, with its fixed stops, as a :func:`per_tour` function gets it.

    The arrays have an entry for each customer, in order, and cannot be changed. Planned times are
    the earliest possible, but a vehicle with a ``time_cost`` or a ``max_duty`` first sets off as
    late as it can, as it will on the road.

    Attributes
    ----------
    rows : int array
        Each customer's index in ``instance.places``. There is at least one.
    depart, arrive, loads : float arrays
        When the vehicle sets off towards it, when its service begins, and what the vehicle carries
        after it. With several kinds of load, that has a column for each.
    vehicle : int
        Its number in the fleet, from 0.
    finish, distance : float
        When it is done, and how far it has then driven.
    """

    rows: np.ndarray
    depart: np.ndarray
    arrive: np.ndarray
    loads: np.ndarray
    vehicle: int
    finish: float
    distance: float


class PerTour:
    """What :func:`per_tour` makes of a function. It can still be called with a :class:`Tour`.

    Attributes
    ----------
    function : callable
    name : str
    over : {"sum", "max"}
    """

    def __init__(self, function: Callable[[Tour], Any], over: str, name: str | None) -> None:
        if not callable(function):
            raise InputError(f'per_tour needs a function, not {function!r}; write over="max"')
        update_wrapper(self, function, updated=())
        self.function, self.over = function, one_of("over", over, ("sum", "max"))
        self.name = str(name or getattr(function, "__name__", ""))
        if not self.name.isidentifier():
            raise InputError(f"{self.name!r} is no name for a measure; give per_tour a name=")
        if self.name in TAKEN:
            raise InputError(f"a plan has a {self.name!r} already; give per_tour another name=")

    def __call__(self, tour: Tour) -> Any:
        return self.function(tour)

    def __reduce__(self) -> Any:
        """Where it has taken its function's place in a module, it is pickled by that name."""
        name = getattr(self, "__qualname__", "")
        if getattr(sys.modules.get(self.__module__), name, None) is self:
            return name
        return PerTour, (self.function, self.over, self.name)

    def __repr__(self) -> str:
        return f"<PerTour: the {self.over} of {self.name}>"


@overload
def per_tour(
    function: Callable[[Tour], Any], *, over: str = "sum", name: str | None = None
) -> PerTour: ...
@overload
def per_tour(*, over: str = "sum", name: str | None = None) -> Callable[[Any], PerTour]: ...
def per_tour(function: Any = None, *, over: str = "sum", name: str | None = None) -> Any:
    """Make an objective or a constraint of a function that gives a number for a :class:`Tour`.

    An objective is minimised. A constraint returns how far it is broken, and 0 or less if it is
    kept. The function is compiled with numba if that is possible, and may read NumPy arrays around
    it. See :doc:`/howto/own`.

    Parameters
    ----------
    over : {"sum", "max"}
        How a plan's value follows from those of the vehicles that serve anyone. If none does, it
        is 0.
    name : str, optional
        For ``Plan.own``, tables and pictures. Default: the function's.
    """
    make = partial(PerTour, over=over, name=name)
    return make if function is None else make(function)


class Functions(NamedTuple):
    """Those of one day."""

    measures: tuple[PerTour, ...] = ()
    constraints: tuple[PerTour, ...] = ()


def functions_in(objectives: object, constraints: object) -> Functions:
    """From the arguments of these names."""
    measures = [each for each in items_of(objectives) if isinstance(each, PerTour)]
    rules = items_of(() if constraints is None else constraints)
    for each in rules:
        if not isinstance(each, PerTour):
            raise InputError(f"a constraint must be a function under @per_tour, not {each!r}")
    names = [each.name for each in (*measures, *rules)]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"two functions are called {listing(twice)}; give per_tour a name=")
    return Functions(tuple(measures), tuple(rules))


def items_of(given: object) -> list[Any]:
    """One item needs no list around it."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
