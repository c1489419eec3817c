"""What every route has in common: who may ask, how much, and how many at once."""

from __future__ import annotations

import asyncio
import gc
import hmac
import ipaddress
import json
import os
import re
import socket
import sys
import threading
from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

import uvicorn
from starlette import routing
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from .._base.errors import InputError
from .._base.storage import Json
from .._version import __version__

Result = TypeVar("Result")
TOKEN = "DEAP_DVRP_TOKEN"
#: Keys are in the pages' addresses, so these are neither passed on nor kept.
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; style-src "
    "'unsafe-inline'; connect-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}
#: Python lets a busy thread run for so many seconds. A report waits that long at each of its
#: writes.
TURN = 2e-4
#: Seconds to wait for a body.
PATIENCE = 60
#: Seconds to wait for a gap between urgent jobs: so many for each that waits, and at most.
GAP, LONGEST_GAP = 0.03, 0.2


class Refusal(Exception):
    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


class Route(NamedTuple):
    method: str
    path: str
    summary: str
    answer: Callable[[Request], Awaitable[Response]]
    #: Whether it needs no token, as where its path has a key.
    public: bool = False
    #: Whether a browser without the token still gets it, as a page that has no data and asks for
    #: it.
    signs_in: bool = False


def give_way() -> None:
    """Let other threads have the processors first. Only Linux can say so of one thread."""
    if sys.platform == "linux":
        os.nice(10)


class Lane:
    """A thread that does jobs in their order, with room for so many."""

    def __init__(self, room: int, urgent: bool = True) -> None:
        self._room, self._waiting = room, 0
        self._jobs = SimpleQueue[tuple[Future[Any], Callable[[], Any]]]()
        self._idle = threading.Event()
        threading.Thread(target=self._work, args=[urgent], daemon=True).start()

    def _work(self, urgent: bool) -> None:
        if not urgent:
            give_way()
        while True:
            if self._jobs.empty():
                self._idle.set()
            future, job = self._jobs.get()
            self._idle.clear()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except Exception as error:
                    future.set_exception(error)

    async def run(self, function: Callable[..., Result], *arguments: object) -> Result:
        if self._waiting >= self._room:
            raise Refusal(503, "too many requests are waiting; send this one again later")
        self._waiting, future = self._waiting + 1, Future[Result]()
        self._jobs.put((future, partial(function, *arguments)))
        try:
            return await asyncio.wrap_future(future)
        finally:
            self._waiting -= 1

    def wait_for_a_gap(self) -> None:
        """For another thread, whose Python would slow these jobs down many times over. It gives
        way for longer when they have fallen behind, or they would never catch up."""
        self._idle.wait(min(GAP * max(self._waiting, 1), LONGEST_GAP))


def as_json(content: Json | str, status: int = 200) -> Response:
    text = content if isinstance(content, str) else json.dumps(content, separators=(",", ":"))
    return Response(text, status, media_type="application/json")


async def body_of(request: Request, most: int) -> bytes:
    too_large = Refusal(413, f"the body is larger than {most:,} bytes")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large

    async def read() -> bytes:
        body = bytearray()
        async for piece in request.stream():
            body += piece
            if len(body) > most:
                raise too_large
        return bytes(body)

    try:
        return await asyncio.wait_for(read(), PATIENCE)
    except (asyncio.TimeoutError, ClientDisconnect):
        raise Refusal(408, "the body did not arrive whole") from None


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def _admit(request: Request, route: Route, token: str | None) -> None:
    """Without a token, any page in a browser on this machine could send events."""
    headers, host = request.headers, request.headers.get("host", "")
    if token:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        right = hmac.compare_digest(given.strip().encode("latin-1"), token.encode())
        if not (route.public or (right and scheme.lower() == "bearer")):
            raise Refusal(401, "this needs the server's token, as Authorization: Bearer")
    elif not is_loopback(re.sub(r":\d+$", "", host)):
        raise Refusal(403, f"without {TOKEN}, only requests for localhost are answered")
    elif headers.get("origin", f"http://{host}") != f"http://{host}" or headers.get(
        "sec-fetch-site", "none"
    ) not in ("none", "same-origin"):
        raise Refusal(403, f"without {TOKEN}, requests from other sites' pages are refused")


def _described(routes: Sequence[Route], token: str | None) -> Json:
    paths: Json = {}
    for route in routes:
        own: Json = {"summary": route.summary, "responses": {"200": {"description": "Done."}}}
        own["responses"]["default"] = {"description": "Refused. The field error says why."}
        own["security"] = [{"token": []}] * bool(token and not route.public)
        if route.method == "POST":
            own["requestBody"] = {"content": {"application/json": {"schema": {"type": "object"}}}}
        if "{key}" in route.path:
            key = {"name": "key", "in": "path", "required": True, "schema": {"type": "string"}}
            own["parameters"] = [key]
        paths.setdefault(route.path, {})[route.method.lower()] = own
    return {
        "openapi": "3.1.0",
        "info": {"title": "deap-dvrp", "version": __version__},
        "paths": paths,
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def app_of(
    own: Sequence[Route], token: str | None, refused: Callable[[Refusal], Json]
) -> Starlette:
    """With the routes that every server has. `refused` gives the body for a refusal."""

    async def health(request: Request) -> Response:
        return as_json({"ok": True})

    async def described(request: Request) -> Response:
        return as_json(_described(routes, token))

    async def unknown(request: Request) -> Response:
        raise Refusal(404, f"no such route for {request.method}; /openapi.json lists them")

    async def guarded(route: Route, request: Request) -> Response:
        try:
            _admit(request, route, token)
            response = await route.answer(request)
        except Refusal as refusal:
            asks = refusal.status == 401 and route.signs_in
            response = await route.answer(request) if asks else as_json(refused(refusal))
            response.status_code = refusal.status
            response.headers.update(
                {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}.get(
                    refusal.status, {}
                )
            )
        response.headers.update(HEADERS)
        return response

    routes = [
        *own,
        Route("GET", "/health", "Says that requests are taken.", health, public=True),
        Route("GET", "/openapi.json", "Lists the routes.", described),
    ]
    others = (Route(method, "/{path:path}", "", unknown) for method in ("GET", "POST"))
    return Starlette(
        routes=[
            routing.Route(route.path, partial(guarded, route), methods=[route.method])
            for route in (*routes, *others)
        ]
    )


def listener(host: str, port: int, token: str | None) -> socket.socket:
    if not (token or is_loopback(host)):
        raise InputError(f"others could reach {host!r}, so set a token in {TOKEN} first")
    if token and not re.fullmatch(r"[!-~]+", token):
        raise InputError(f"{TOKEN} may have only letters, digits and punctuation of ASCII")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        made = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port} of {host!r}: {error}") from error
    made.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return made


@contextmanager
def serving(app: Starlette, listening: socket.socket) -> Iterator[str]:
    """Answers on another thread, so that signals reach the caller. Yields the address."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=1,
    )
    server, usual, (host, port, *_) = (
        uvicorn.Server(config),
        sys.getswitchinterval(),
        listening.getsockname(),
    )
    thread = threading.Thread(target=server.run, args=[[listening]], daemon=True)
    sys.setswitchinterval(TURN)
    gc.freeze()  # Otherwise the collector stops all threads while it goes through the libraries.
    thread.start()
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{port}"
    finally:
        server.should_exit = True
        thread.join()
        sys.setswitchinterval(usual)
