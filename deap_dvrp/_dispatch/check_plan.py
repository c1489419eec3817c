"""Times and prices a user's plan as it stands."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._base.errors import InputError
from .._model.day.instance import Instance
from .._model.day.vehicle import Vehicle
from .._model.runs.run import Run
from .dispatcher import Dispatcher, state_of
from .eras import offer_given


def check_plan(
    instance: Instance, plan: Any, vehicles: int | Sequence[Vehicle] | None = None, **options: Any
) -> Run:
    """The day that a plan of your own would give, even if it breaks rules. Nothing is searched.

    The plan is for the whole day, so it may have customers who ask later. No vehicle sets off
    towards one of them before that.

    Parameters
    ----------
    plan
        As `start_from` of :class:`Dispatcher`.
    **options
        Those of :class:`Dispatcher`, such as `capacity` or `max_late`.

    Returns
    -------
    Run
        With one era. Its plan lists the rules that are ``broken``, and ``reasons`` says who is left
        out.
    """
    if plan is None:
        raise InputError("there is no plan to check")
    later = isinstance(instance, Instance) and any(c.request_time for c in instance.customers)
    own: dict[str, Any] = {"seed": 0} | options | {"start_from": plan, "clairvoyant": later}
    desk = Dispatcher(instance, vehicles, **own)
    state = state_of(desk)
    given, state.start = state.start, None
    assert given is not None
    desk.commit(offer_given(state, given, 0.0))
    return desk.run()
