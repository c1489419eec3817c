"""Stands in for vroom-express, the HTTP server of the solver VROOM."""

from __future__ import annotations

import io
import json
import os
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from .._base.errors import InputError, flag, listing, positive, whole
from .._base.held import for_users, holding_warnings
from .._base.storage import Json
from .._dispatch.check_plan import check_plan
from .._dispatch.solve import solve
from .._files.config import SEARCH, among
from .._files.day import read_day
from .._files.travel.server import Server
from .._files.vroom.answer import INPUT_ERROR, answer_of
from .._files.vroom.geometry import add_geometry
from .._presets import usual_evaluations
from .web import Lane, Refusal, Route, as_json, body_of

INTERNAL_ERROR, ROUTING_ERROR, TOO_LARGE = 1, 3, 4
STATUSES = {0: 200, INTERNAL_ERROR: 500, INPUT_ERROR: 400, ROUTING_ERROR: 500, TOO_LARGE: 413}
MAX_BYTES, MAX_TASKS, MAX_VEHICLES, MAX_SECONDS = 64 * 1024**2, 5000, 1000, 300
#: So many problems may be in line. They are solved one after the other.
ROOM = 16
#: The flags that it has a use for.
TRAVEL = "osrm", "roads", "weight", "speed"
USED = (*TRAVEL, "seconds", "evaluations", "seed", "workers")
NAME = "the problem"


def refused(refusal: Refusal) -> Json:
    code = {413: TOO_LARGE, 503: INTERNAL_ERROR}.get(refusal.status, INPUT_ERROR)
    return {"code": code, "error": str(refusal)}


def routes_for(flags: Json) -> list[Route]:
    if "osrm" in flags:
        Server(flags["osrm"])
    lane = Lane(ROOM)

    async def solved(request: Request) -> Response:
        answer = await lane.run(answer_to, await body_of(request, MAX_BYTES), flags)
        return as_json(answer, STATUSES[answer["code"]])

    return [Route("POST", "/", "Solves a problem in VROOM's JSON.", solved)]


def answer_to(body: bytes, flags: Json) -> Json:
    with holding_warnings() as held:
        try:
            answer = _solved(_problem(body), flags)
        except InputError as error:
            routing = "osrm" in flags and Server(flags["osrm"]).url in str(error)
            return {"code": ROUTING_ERROR if routing else INPUT_ERROR, "error": str(error)}
        except MemoryError:
            return {"code": INTERNAL_ERROR, "error": "the server is out of memory"}
    return answer | ({"warnings": said} if (said := for_users(held)) else {})


def _problem(body: bytes) -> Json:
    try:
        problem = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{NAME} is not valid JSON, or is cut off: {error}") from error
    if not (
        isinstance(problem, dict)
        and "vehicles" in problem
        and {"jobs", "shipments"} & problem.keys()
    ):
        raise InputError(f"{NAME} must be an object with vehicles, and with jobs or shipments")
    if _tasks(problem) > MAX_TASKS or len(_listed(problem, "vehicles")) > MAX_VEHICLES:
        raise Refusal(413, f"the limits are {MAX_TASKS:,} tasks and {MAX_VEHICLES:,} vehicles")
    return problem


def _listed(problem: Json, key: str) -> list[Any]:
    """The reader refuses whatever else it is."""
    return own if isinstance(own := problem.get(key), list) else []


def _tasks(problem: Json) -> int:
    return len(_listed(problem, "jobs")) + 2 * len(_listed(problem, "shipments"))


def _solved(problem: Json, flags: Json) -> Json:
    options = problem.pop("options", None) or {}
    if not isinstance(options, dict) or options.keys() - set("gctxl"):
        raise InputError(f"options must be an object with any of {listing('gctxl')}")
    drawn, checked = (flag(f"options.{key}", options.get(key, False)) for key in "gc")
    if drawn and "osrm" not in flags:
        return {"code": ROUTING_ERROR, "error": "options.g needs a server that runs with --osrm"}
    own = among(
        flags,
        flags.keys() - set(TRAVEL) if problem.get("matrices") or problem.get("matrix") else flags,
    )

    def file() -> io.StringIO:
        stream = io.StringIO(json.dumps(problem))
        stream.name = NAME
        return stream

    given = any(
        isinstance(each, dict) and each.get("steps") for each in _listed(problem, "vehicles")
    )
    source = file()
    instance, _ = read_day(source, own | ({"start_from": source} if given else {}))
    if checked:
        run = check_plan(instance, file() if given else [])
    else:
        search = among(flags, SEARCH) | _budget(options, _tasks(problem))
        run = solve(instance, start_from=file() if given else None, **search)
    answer = answer_of(run)
    if drawn:
        add_geometry(answer, Server(flags["osrm"]))
    return answer


def _budget(options: Json, tasks: int) -> Json:
    """Each level of exploration below the fifth halves the search."""
    own: Json = {}
    if "t" in options:
        own["workers"] = min(whole("options.t", options["t"]), os.cpu_count() or 1)
    if "x" in options and (less := 5 - whole("options.x", options["x"], 0, 5)):
        own["evaluations"] = round(usual_evaluations(tasks) / 2**less)
    if "l" in options:
        own["seconds"] = min(positive("options.l", options["l"]), MAX_SECONDS)
    return own
