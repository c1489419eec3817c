"""Plans and commits by a rule, whenever the day has news."""

from __future__ import annotations

import json
from collections.abc import Callable

from .._base.storage import Json
from .dispatcher import REPORTS, state_of
from .protocol import Session

#: These events are news only if they have cost a stop its place.
ROUTINE = (*REPORTS, "position", "assign")


def has_news(session: Session, now: float) -> bool:
    state = state_of(session.twin())
    asked = {own.id for own in state.candidates() if own.request_time <= now}
    if not state.eras or asked - state.considered - state.fleet.cancelled:
        return True
    since = (event for event in state.events if event.eras == len(state.eras))
    return any(e.kind not in ROUTINE or e.stranded or e.declined or e.reopened for e in since)


def plan_and_commit(session: Session, rule: str, timed: Callable[[Json], Json]) -> str | None:
    """Return why it failed, if it did. Deliveries that waited would use up their windows."""
    reply = session.reply_to({"event": "plan"}, timed)
    if not reply.error:
        search, wait = json.loads(reply.text)["search"], not session.desk.instance.has_deliveries
        commit = {"event": "commit", "plan": rule, "wait": wait, "search": search}
        reply = session.reply_to(commit, timed)
    return None if reply.error is None else str(reply.error)
