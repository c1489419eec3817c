"""The paper's encoding of a plan."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import deepcopy
from typing import Any

import numpy as np
from deap import base
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._kernels.search.problem import NO_DEADLINE, Vectors
from .._model.eras.era import Era
from .encoding import checked_vectors
from .routes import Route, routes_of, tours_of

_VECTORS = ("_v", "_a", "_p", "_r", "_d")
_NOTES = ("_task", "_batch")
_OWN_ATTRIBUTES = {*_VECTORS, "fitness", *_NOTES}
#: What pickles of release 0.1 hold of a search under way.
_OLD_NOTES = ("_stage", "_cycle", "_finds", "_price")


class Fitness(base.Fitness):
    """Minimises all its values: the two objectives, or however many ``evaluate`` returns."""

    weights: tuple[float, ...] = (-1.0, -1.0)

    def _set(self, values: Sequence[float]) -> None:
        if len(values) != len(self.weights) and type(self) is Fitness and len(values):
            self.weights = (-1.0,) * len(values)
        self.setValues(values)

    values = property(base.Fitness.getValues, _set, base.Fitness.delValues)

    def __deepcopy__(self, memo: dict[int, Any]) -> Fitness:
        twin = object.__new__(type(self))  # DEAP's constructor checks the weights every time.
        twin.wvalues = self.wvalues
        if twin.weights is not self.weights:
            twin.weights = self.weights
        return twin


def _vector(name: str, values: ArrayLike, dtype: type) -> np.ndarray:
    vector: np.ndarray = np.array(values, dtype=dtype)
    if vector.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, not of shape {vector.shape}")
    return vector


class Individual:
    """A plan for the free customers of an era, numbered as in ``era.customers``.

    A vehicle visits its active customers in the order in which `p` lists them. Fixed stops are
    not encoded, so no operator can break one. Individuals are equal if their vectors are.

    A pair follows the `v` and `a` of its pickup, and the earlier of its two entries in `p` is the
    pickup. Reloads are made where they are needed, and where :attr:`r` wants them. A break goes
    where it is best.

    Derive your own type by subclassing or with ``creator.create``, keep the constructor's three
    arguments, and pass it to :func:`make_toolbox`. Cloning copies its extra attributes.

    Parameters
    ----------
    v : sequence of int
        Each customer's vehicle, from 0.
    a : sequence of bool
        Whether each customer is served.
    p : sequence of int
        A permutation of the customers.

    Attributes
    ----------
    fitness : Fitness
    """

    # Notes of a search under way, for `walks.py` and `batch.py`. Clones share them.
    _task: Any = None
    _batch: Any = None
    _r, _d = np.zeros(0, np.bool_), NO_DEADLINE

    def __init__(self, v: ArrayLike, a: ArrayLike, p: ArrayLike) -> None:
        self.v, self.a, self.p = v, a, p
        if not hasattr(self, "fitness"):  # `creator.create` has set its own by now.
            self.fitness: Any = Fitness()

    @classmethod
    def from_tours(cls, era: Era, tours: Iterable[Iterable[str]]) -> Individual:
        """The plan in which each vehicle of the era visits the customers with these ids.

        A tour may name its vehicle's reloads. Further vehicles get no stop. Tours that break a rule
        are refused. So are those that lack a mandatory customer, unless that does not fit at the
        end of the first tour either.
        """
        return made(cls, checked_vectors(tours, era))

    @property
    def v(self) -> np.ndarray:
        """Vehicles, as an int32 array that may be changed in place."""
        return self._v

    @v.setter
    def v(self, values: ArrayLike) -> None:
        self._v = _vector("v", values, np.int32)

    @property
    def a(self) -> np.ndarray:
        """Activations, as a bool array that may be changed in place."""
        return self._a

    @a.setter
    def a(self, values: ArrayLike) -> None:
        self._a = _vector("a", values, np.bool_)

    @property
    def p(self) -> np.ndarray:
        """The permutation, as an int32 array that may be changed in place."""
        return self._p

    @p.setter
    def p(self, values: ArrayLike) -> None:
        self._p = _vector("p", values, np.int32)

    @property
    def r(self) -> np.ndarray:
        """Whether a reload is wanted before each customer, as a bool array that may be changed in
        place. It may be empty, and is so in an era without reloads."""
        return self._r

    @r.setter
    def r(self, values: ArrayLike) -> None:
        self._r = _vector("r", values, np.bool_)

    @property
    def d(self) -> np.ndarray:
        """Empty, or one number that says how paid time is saved. Under ``cost,makespan`` it is a
        deadline: a break goes where that costs least, but not so that its vehicle misses it. Under
        ``cost,late`` it is the margin of the first departures, as a spread."""
        return self._d

    @d.setter
    def d(self, values: ArrayLike) -> None:
        self._d = _vector("d", values, np.float64)

    def tours(self, era: Era) -> tuple[tuple[str, ...], ...]:
        """Per vehicle of the era, the ids of the customers to visit, less any that would break
        a rule."""
        return tours_of(vectors_of(self), era)[0]

    def routes(self, era: Era) -> tuple[Route, ...]:
        """Per vehicle of the era, its :class:`Route`: the same stops with their times and loads,
        and its distance and cost. It is compiled, and meant for an ``evaluate`` of your own."""
        return routes_of(vectors_of(self), era)

    def __deepcopy__(self, memo: dict[int, Any]) -> Individual:
        return self._with(vectors_of(self), memo)

    def _with(self, vectors: Vectors, memo: dict[int, Any]) -> Individual:
        """A clone with copies of these vectors, which have the right types already."""
        twin, (v, a, p, r, d) = object.__new__(type(self)), vectors
        twin._v, twin._a, twin._p, twin._r = v.copy(), a.copy(), p.copy(), r.copy() if len(r) else r
        twin._d = d.copy() if len(d) else d
        twin.fitness = self.fitness.__deepcopy__(memo)
        twin._task, twin._batch = self._task, self._batch
        if not self.__dict__.keys() <= _OWN_ATTRIBUTES:
            memo[id(self)] = twin
            extras = {k: value for k, value in vars(self).items() if k not in _OWN_ATTRIBUTES}
            vars(twin).update(deepcopy(extras, memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _NOTES}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: value for name, value in state.items() if name not in _OLD_NOTES})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Individual):
            return NotImplemented
        own, others = ((x._v, x._a, x._p, np.flatnonzero(x._r), x._d) for x in (self, other))
        return all(map(np.array_equal, own, others))

    def __repr__(self) -> str:
        v, a, p = self._v.tolist(), self._a.astype(int).tolist(), self._p.tolist()
        r = f", r={self._r.astype(int).tolist()}" * bool(self._r.any())
        d = f", d={self._d.tolist()}" * len(self._d)
        return f"{type(self).__name__}(v={v}, a={a}, p={p}{r}{d})"


def vectors_of(individual: Individual) -> Vectors:
    return individual._v, individual._a, individual._p, individual._r, individual._d


def made(kind: type[Individual], vectors: Vectors) -> Individual:
    """With copies of the vectors. A user's type takes only the first three."""
    individual = kind(*vectors[:3])
    if len(vectors[3]):
        individual.r = vectors[3]
    if len(vectors[4]):
        individual.d = vectors[4]
    return individual


def take_vectors(individual: Individual, vectors: Vectors) -> None:
    individual.v, individual.a, individual.p, individual.r, individual.d = vectors
