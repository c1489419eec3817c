"""The one error that bad input raises, and the checks that many edges share."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real

#: No time, distance or coordinate may be larger, so that sums of them stay finite.
LARGEST_NUMBER = 1e100


class InputError(ValueError):
    """A file, an argument or a call that cannot be accepted. The message names the cause."""


class PlaceError(InputError):
    """An error in one place of an instance, so that a reader can add its line."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def whole(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """Return `value` if it is a whole number within the bounds."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        bounds = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")
    return int(value)


def number(name: str, value: object, least: float = 0, most: float = LARGEST_NUMBER) -> float:
    """Return `value` if it is a finite number within the bounds."""
    if type(value) is float and least <= value <= most:  # The usual case, which must be quick.
        return value
    real = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if real <= most and not real < least:
        return float(real)
    bounds = f" of at least {least:g}" if most == LARGEST_NUMBER else f" from {least:g} to {most:g}"
    bounds = "" if least == -LARGEST_NUMBER else bounds
    raise InputError(f"{name} must be a finite number{bounds}, not {value!r}")


def positive(name: str, value: object) -> float:
    """Return `value` if it is a finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0:
        raise InputError(f"{name} must be a number above 0, not {value!r}")
    return number(name, value)


def flag(name: str, value: object) -> bool:
    """Return `value` if it is true or false."""
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def listing(values: Iterable[object]) -> str:
    """Quote users' values for a message."""
    return ", ".join(map(repr, values))


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Name the file or the field that an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
