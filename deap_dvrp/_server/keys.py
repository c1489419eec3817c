"""The keys of the drivers' and the customers' pages."""

from __future__ import annotations

import hmac
import json
import secrets

from .._base.storage import Json
from .._dispatch.dispatcher import Dispatcher, state_of
from .web import Refusal


class Keys:
    """They follow from a secret that is stored with the day, and so outlast a restart."""

    def __init__(self, desk: Dispatcher) -> None:
        state, self._desk = state_of(desk), desk
        state.notes = {"secret": secrets.token_hex(32)} | state.notes
        self._secret = str(state.notes["secret"]).encode()
        self._keys: dict[str, dict[str, str]] = {"driver": {}, "customer": {}}

    def of(self, *names: str) -> str:
        return hmac.new(self._secret, json.dumps(names).encode(), "sha256").hexdigest()[:32]

    def _all(self, page: str) -> dict[str, str]:
        """The ids by their keys. A day only ever gains vehicles and customers."""
        owners = self._desk.vehicles if page == "driver" else self._desk.instance.customers
        if len(owners) != len(self._keys[page]):
            self._keys[page] = {self.of(page, own.id): own.id for own in owners}
        return self._keys[page]

    def owner(self, page: str, key: str) -> str:
        if key not in (known := self._all(page)):
            raise Refusal(403, "this link is not one of today's")
        return known[key]

    def links(self) -> Json:
        return {
            f"{page}s": {id: f"/{page}/{key}" for key, id in self._all(page).items()}
            for page in self._keys
        }
