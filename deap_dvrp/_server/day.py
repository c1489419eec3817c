"""The routes of a live day."""

from __future__ import annotations

import hmac
import json
from functools import partial

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from .._base.errors import InputError, listing, number
from .._base.storage import Json
from .._dispatch.clock import Clock
from .._dispatch.dispatcher import REPORTS
from .._dispatch.protocol import MAX_LINE_BYTES, Session, event_in
from .._dispatch.storage.store import StoreError
from .keys import Keys
from .pages import page
from .screens import Screens
from .web import Lane, Refusal, Route, as_json, body_of

#: So many events may wait, or requests for a page's data; and so many searches.
ROOM, ROOM_FOR_SEARCHES = 500, 4
#: What a driver may send, and the most bytes of it.
FROM_DRIVERS, MAX_REPORT_BYTES = (*REPORTS, "position"), 64 * 1024


def refused(refusal: Refusal) -> Json:
    return {"ok": False, "error": str(refusal)}


class Service:
    def __init__(self, session: Session, clock: Clock, keys: Keys) -> None:
        self._session, self._clock, self._keys = session, clock, keys
        self._events, self._boards, self._phones = Lane(ROOM), Lane(ROOM), Lane(ROOM)
        self._searches = Lane(ROOM_FOR_SEARCHES, urgent=False)
        self._screens = Screens(session, clock, keys, self._events.wait_for_a_gap)

    def routes(self) -> list[Route]:
        routes = [
            Route("POST", "/events", "Applies one event, as a line of dispatch.", self._event),
            Route("GET", "/links", "Has the drivers' and the customers' pages.", self._links),
            Route("GET", "/", "The board.", partial(self._page, "board"), signs_in=True),
            Route("GET", "/board", "What the board shows. It is no stable format.", self._board),
            Route("POST", "/driver/{key}/events", "Applies a report.", self._report, True),
        ]
        for name in "driver", "customer":
            path, shown = f"/{name}/{{key}}", "What that page shows. It is no stable format."
            routes.append(Route("GET", path, f"A {name}'s page.", partial(self._page, name), True))
            routes.append(Route("GET", f"{path}/day", shown, partial(self._data, name), True))
        return routes

    def timed(self, event: Json) -> Json:
        return event | ({"now": self._clock()} if event.get("now") is None else {})

    async def _event(self, request: Request) -> Response:
        event = await _event_of(request, MAX_LINE_BYTES)
        lane = self._searches if event.get("event") == "plan" else self._events
        reply = await lane.run(self._session.reply_to, event, self.timed)
        return as_json(reply.text, _status(reply.error))

    async def _report(self, request: Request) -> Response:
        """The answer has nothing of the other vehicles."""
        vehicle = self._keys.owner("driver", request.path_params["key"])
        event = await _event_of(request, MAX_REPORT_BYTES)
        if event.get("event") not in FROM_DRIVERS or event.get("vehicle", vehicle) != vehicle:
            raise Refusal(403, f"this key allows only its own vehicle's {listing(FROM_DRIVERS)}")
        id, ticket = event.get("event_id"), event.pop("ticket", "")
        event |= {"vehicle": vehicle, "event_id": None if id is None else json.dumps([vehicle, id])}
        reply = await self._events.run(self._session.reply_to, event, partial(self._own, ticket))
        answer = {"ok": not reply.error} | ({"error": str(reply.error)} if reply.error else {})
        return as_json(answer | ({} if id is None else {"event_id": id}), _status(reply.error))

    def _own(self, ticket: object, event: Json) -> Json:
        """A `ticket` shows that a stop was on this driver's page, which a late tap may need. A
        phone's clock cannot move the day ahead."""
        desk, vehicle, now = self._session.desk, event["vehicle"], self._clock()
        route, id = (
            desk.routes[[own.id for own in desk.vehicles].index(vehicle)],
            str(event.get("id")),
        )
        shown = hmac.compare_digest(ascii(ticket), ascii(self._keys.of("stop", vehicle, id)))
        if event["event"] in REPORTS and not (shown or any(stop.id == id for stop in route)):
            raise Refusal(403, "this key allows only reports of its own vehicle's stops")
        return event | {"now": min(now, number("now", event.get("now", now)))}

    async def _links(self, request: Request) -> Response:
        return as_json(self._keys.links())

    async def _page(self, name: str, request: Request) -> Response:
        if "key" in request.path_params:
            self._keys.owner(name, request.path_params["key"])
        return HTMLResponse(page(name))

    async def _data(self, name: str, request: Request) -> Response:
        id = self._keys.owner(name, request.path_params["key"])
        return as_json(await self._phones.run(getattr(self._screens, name), id))

    async def _board(self, request: Request) -> Response:
        version, text = await self._boards.run(self._screens.board)
        return as_json({} if request.query_params.get("version") == version else text)


async def _event_of(request: Request, most: int) -> Json:
    try:
        return event_in(await body_of(request, most))
    except InputError as error:
        raise Refusal(400, str(error)) from error


def _status(error: InputError | None) -> int:
    """A client should try again if only the disk has failed."""
    return 200 if error is None else 424 if isinstance(error, StoreError) else 422
