"""Lets kernels call a user's function by its address, so that they are not compiled again for it.

The function is compiled alone. Where that fails, and wherever the compiled one gives no number, the
kernels call it in Python, which can also say what went wrong.
"""

from __future__ import annotations

import ctypes
import dis
import inspect
import math
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from itertools import pairwise
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..._model.day.own import PerTour, Tour
from .jit import COMPILED
from .pointer import Table, cell

#: It takes the addresses of the rows and of the figures, and the room that each kind of figure has.
#: Then come the stops, the kinds of load, the vehicle, the finish and the distance.
_PLAIN = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 6, *[ctypes.c_double] * 2)


@intrinsic
def _call(typing: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = []
        for index, kind in enumerate(arguments):
            value, first = builder.extract_value(values[1], index), ir.IntType(64)(0)
            is_table = isinstance(kind, Table)
            given += [
                cell(context, builder, (kind, types.int64), (value, first)) if is_table else value
            ]
        function = ir.FunctionType(ir.DoubleType(), [value.type for value in given])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), given)

    return types.float64(address, arguments), generate


def _call_plainly(address: int, arguments: tuple) -> float:
    given = (each.ctypes.data if isinstance(each, np.ndarray) else each for each in arguments)
    return _PLAIN(int(address))(*given)


#: ``call(address, arguments)``, in which a table stands for its address.
call: Any = _call if COMPILED else _call_plainly


class Callback:
    """A function's two addresses. It keeps the first tour on which it has failed, and why."""

    def __init__(self, function: Callable[[Tour], Any], name: str) -> None:
        self._function, self._name = function, name
        self._compiled: dict[Any, Any] = {}
        self._plain = _PLAIN(self._in_python)
        self.failure: tuple[Tour, str, BaseException | None] | None = None
        self.plain: int = ctypes.cast(self._plain, ctypes.c_void_p).value or 0

    def address(self, kinds: int) -> int:
        """numba takes the values around a function for constants, so new ones need a new one."""
        key = kinds > 1, tuple(_surroundings(self._function))
        if key not in self._compiled:
            self._compiled[key] = self._compile(kinds > 1) if COMPILED else None
        return self._compiled[key].address if self._compiled[key] else self.plain

    def _compile(self, several: bool) -> Any:
        try:
            return _compiled(self._function, several)
        except Exception as error:  # numba raises many kinds.
            lines = re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()
            why = next((line for line in lines if line and "Failed in" not in line), repr(error))
            warnings.warn(
                f"{self._name} runs in Python, and the search about a hundred times slower, since "
                f"numba cannot compile it: {why}",
                stacklevel=2,
            )
            return None

    def _in_python(
        self, rows: int, figures: int, room: int, stops: int, kinds: int, *rest: Any
    ) -> float:
        if self.failure is not None:
            return 0.0
        tour = None
        try:
            depart, arrive, loads = (
                np.frombuffer(ctypes.string_at(figures + 8 * room * part, 8 * stops * width))
                for part, width in enumerate((1, 1, kinds))
            )
            own = np.frombuffer(ctypes.string_at(rows, 8 * stops), np.int64)
            tour = Tour(
                own, depart, arrive, loads.reshape(-1, kinds) if kinds > 1 else loads, *rest
            )
            return self.value_for(tour)
        except BaseException as error:  # Ctrl-C cannot pass through a kernel either.
            self.failure = tour, f"raised {error!r}", error  # type: ignore[assignment]
            return 0.0

    def value_for(self, tour: Tour) -> float:
        value = self._function(tour)
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
        self.failure = tour, f"must return a finite number, and returned {value!r}", None
        return 0.0


def _compiled(function: Any, several: bool) -> Any:
    own: Any = numba.njit(getattr(function, "py_func", function), boundscheck=True)
    kinds = (types.int64, 1), (types.float64, 1), (types.float64, 1), (types.float64, 1 + several)
    fixed = [types.Array(kind, axes, "C", readonly=True) for kind, axes in kinds]
    rest = types.int64, types.float64, types.float64
    own.compile((types.NamedTuple((*fixed, *rest), Tour),))
    if not isinstance(own.nopython_signatures[0].return_type, types.Integer | types.Float):
        return None  # Python will say what it returns instead.
    pointers = types.CPointer(types.int64), types.CPointer(types.float64)

    @numba.cfunc(types.float64(*pointers, *[types.int64] * 3, *rest))
    def unpacked(rows, figures, room, stops, kinds, vehicle, finish, distance):  # type: ignore[no-untyped-def] # noqa: ANN001, ANN202
        every = numba.carray(figures, room * (2 + kinds))
        served = _read_only(numba.carray(rows, stops))
        depart, arrive = _read_only(every[:stops]), _read_only(every[room : room + stops])
        loads = _read_only(every[2 * room : 2 * room + stops * kinds])
        try:
            if several:
                table = loads.reshape((stops, kinds))
                return own(Tour(served, depart, arrive, table, vehicle, finish, distance))
            return own(Tour(served, depart, arrive, loads, vehicle, finish, distance))
        except Exception:
            return math.nan

    return unpacked


@intrinsic
def _read_only(typing: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return values[0]

    return array.copy(readonly=True)(array), generate


def _surroundings(function: Any) -> Iterator[Any]:
    """Stands for the values that a function reads around it."""
    function = getattr(function, "py_func", function)
    if not inspect.isfunction(function):
        return
    codes, values = [function.__code__], [*inspect.getclosurevars(function).nonlocals.values()]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        values += map(function.__globals__.get, code.co_names)
    for value in values:
        if isinstance(value, tuple):
            values += value
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield value.shape, value.dtype.str, zlib.crc32(value.tobytes())
        elif isinstance(value, Real | str | np.generic):
            yield repr(value)
        elif isinstance(value, numba.core.dispatcher.Dispatcher):
            yield value


def fields_read(function: Any) -> set[str]:
    """Those of its tour that a function may read: all, unless it only ever takes attributes."""
    function = getattr(function, "py_func", function)
    if not (inspect.isfunction(function) and function.__code__.co_argcount):
        return set(Tour._fields)
    tour, fields = function.__code__.co_varnames[0], set()
    for step, following in pairwise(dis.get_instructions(function)):
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if step.opcode in (*dis.haslocal, *dis.hasfree) and tour in names:
            if tour in names[:-1] or following.argval not in Tour._fields:
                return set(Tour._fields)
            fields.add(following.argval if following.opname.startswith("LOAD_ATTR") else "")
    return set(Tour._fields) if "" in fields else fields


_callbacks: WeakKeyDictionary[PerTour, Callback] = WeakKeyDictionary()


def callback_of(own: PerTour) -> Callback:
    """It lasts as long as the function."""
    if own not in _callbacks:
        _callbacks[own] = Callback(own.function, own.name)
    return _callbacks[own]
