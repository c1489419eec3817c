"""Takes checked values from a JSON object, and knows which of its fields nobody has taken."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ..._base.errors import LARGEST_NUMBER, InputError, number


class Fields:
    """`where` names the object in errors, and `kind` in the count of the `unused`."""

    def __init__(self, given: object, where: str, kind: str, unused: Counter[str]) -> None:
        if not isinstance(given, dict):
            raise InputError(f"{where} must be an object, not {given!r:.60}")
        self._left = {key: value for key, value in given.items() if value is not None}
        self.where, self.kind, self.unused = where, kind, unused

    def __enter__(self) -> Fields:
        return self

    def __exit__(self, *_: object) -> None:
        for key, value in self._left.items():
            if value not in ([], {}):
                self.leave(f"{key}, which has no effect")

    def leave(self, what: str) -> None:
        self.unused[f"{self.kind} {what}".strip()] += 1

    def name(self, key: str) -> str:
        return f"{self.where}.{key}".removeprefix("the problem.")

    def has(self, key: str) -> bool:
        return key in self._left

    def take(self, key: str) -> Any:
        return self._left.pop(key, None)

    def number(self, key: str, default: float) -> float:
        value = self.take(key)
        return default if value is None else number(self.name(key), value)

    def whole(self, key: str) -> int | None:
        value = self.take(key)
        if value is not None and (type(value) is not int or value < 0):
            raise InputError(f"{self.name(key)} must be a whole number from 0, not {value!r:.60}")
        return value

    def id(self) -> int:
        if (value := self.whole("id")) is None:
            raise InputError(f"{self.where} has no id")
        return value

    def description(self) -> dict[str, str]:
        text = self.take("description")
        return {} if text is None else {"description": str(text)}

    def list(self, key: str) -> Any:
        value = self.take(key)
        if not isinstance(value, list | None):
            raise InputError(f"{self.name(key)} must be a list, not {value!r:.60}")
        return value or []

    def numbers(self, key: str) -> tuple[float, ...]:
        return tuple(number(self.name(key), value) for value in self.list(key))

    def pair(self, name: str, value: object, least: float = 0.0) -> tuple[float, float]:
        if not isinstance(value, list) or len(value) != 2:
            raise InputError(f"{self.name(name)} must be two numbers, not {value!r:.60}")
        first, second = (number(self.name(name), each, least) for each in value)
        return first, second

    def window(self, name: str, value: object) -> tuple[float, float]:
        start, end = self.pair(name, value)
        if end < start:
            raise InputError(
                f"{self.name(name)} ends at {end:.0f}, before it starts at {start:.0f}"
            )
        return start, end

    def point(self, key: str) -> tuple[float, float] | None:
        """The latitude and the longitude, which VROOM has the other way round. A height is
        passed over."""
        value = self.take(key)
        value = value[:2] if isinstance(value, list) else value
        return None if value is None else self.pair(key, value, -LARGEST_NUMBER)[::-1]

    def inner(self, key: str, value: object, kind: str) -> Fields:
        return Fields(value, self.name(key), kind, self.unused)

    def each(self, key: str, kind: str) -> tuple[Fields, ...]:
        return tuple(self.inner(f"{key}[{i}]", own, kind) for i, own in enumerate(self.list(key)))
