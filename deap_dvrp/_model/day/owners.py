"""The vehicles that a customer asks for, as the fleet spells them."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ..._base.errors import listing
from .instance import Instance
from .vehicle import Vehicle


def _plain(name: str) -> str:
    """A spreadsheet makes 2 of 002."""
    return name.casefold().lstrip("0") or name


class Owners:
    """`vehicles` are single ones, and `absent` the ids of further ones. One without an id has its
    number if they are `numbered`."""

    def __init__(
        self, vehicles: Sequence[Vehicle], numbered: bool = True, absent: Sequence[str] = ()
    ) -> None:
        ids = [own.id or str(k) * numbered for k, own in enumerate(vehicles)]
        shifts = (f"{id} ({n + 1})" for id, k in Counter(ids).items() for n in range(1, k) if id)
        self.names = [n for n in (*ids, *(own.group for own in vehicles), *shifts, *absent) if n]
        self._spelt: dict[str, list[str]] = {}
        for id, own in zip(ids, vehicles, strict=True):  # Such as its type, or its driver.
            for text in {
                _plain(text) for text in own.details.values() if id and not text.isdigit()
            }:
                self._spelt.setdefault(text, []).append(id)
        self._spelt |= {_plain(name): [name] for name in self.names}

    def _called(self, name: str) -> list[str]:
        return [name] if name in self.names else self._spelt.get(_plain(name), [])

    def of(self, text: str) -> tuple[str, list[str]]:
        """One name, or a list of them as ``Place.vehicle`` has it; and those that are unknown."""
        parts = (part.strip(" \"'") for part in re.split(r"[,;|/\n]| or ", text.strip("[]{}()")))
        names = [text] if self._called(text) else list(filter(None, parts))
        found = [own for name in names for own in self._called(name) or [name]]
        return ";".join(dict.fromkeys(found)), [name for name in names if not self._called(name)]


def with_owners(instance: Instance, vehicles: Sequence[Vehicle], absent: Sequence[str]) -> Instance:
    """A guessed column counts only if it names some vehicle of a fleet that has ids."""
    account = instance.account
    guessed = account is not None and "vehicle" in account.guessed
    owners = Owners(vehicles, not guessed, absent if guessed else ())
    found = {text: owners.of(text) for text in {p.vehicle: 0 for p in instance.customers} if text}
    unknown = list(dict.fromkeys(name for _, names in found.values() for name in names))
    spelt = {text: own or text for text, (own, _) in found.items()}
    if (
        account
        and guessed
        and not any(set(own.split(";")) - set(names) for own, names in found.values())
    ):
        spelt = {}
        for name in unknown[:1]:
            warnings.warn(
                f"{account.source}: the column {account.columns['vehicle']!r} is not used: the "
                f"fleet has no vehicle called {name!r}",
                stacklevel=4,
            )
    elif unknown and owners.names:
        lacking = listing(unknown[:20])
        warnings.warn(f"some stops ask for a vehicle that the fleet lacks: {lacking}", stacklevel=4)
    places = (replace(p, vehicle=spelt.get(p.vehicle)) if p.vehicle else p for p in instance.places)
    return replace(instance, places=tuple(places))
