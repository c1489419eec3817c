"""Reads all that a day needs, and says what it understood, without a search."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any

from .._base.errors import InputError, whole
from .._base.held import holding_warnings
from .._base.storage import Json, PathLike
from .._files.config import DECIDERS, ERAS, SEARCH, among, with_config, write_config
from .._files.day import read_day
from .._files.preview import ROWS, about_past, preview
from .._model.day.instance import Instance
from .._model.day.times import time_of
from .._model.day.vehicle import Vehicle
from . import decide
from .dispatcher import state_of
from .doubts import unservable_alone
from .solve import Day


@dataclass(frozen=True)
class Check:
    """What :func:`check` found. Printed, it is what ``deap-dvrp check`` says.

    Attributes
    ----------
    instance : Instance
    vehicles : int, list of Vehicle, or None
    options : dict
        The other arguments of :func:`solve`, as in
        ``solve(day.instance, day.vehicles, **day.options)``.
    unservable : dict
        By id, why no vehicle could serve a customer if it drove straight there.
    warnings : tuple of str
        Those that reading gave.
    """

    instance: Instance
    vehicles: int | list[Vehicle] | None
    options: Json
    unservable: dict[str, str]
    warnings: tuple[str, ...]
    _flags: Json = field(repr=False)
    _text: str = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write the flags as a TOML file, for `config` and ``--config``."""
        write_config(path, self._flags)

    def __str__(self) -> str:
        return self._text


def check(path: Any, *, config: PathLike | None = None, rows: int = ROWS, **flags: Any) -> Check:
    """Read a day as the command line does, without searching.

    Parameters
    ----------
    path
        As for :func:`read_instance`.
    config : path, optional
        A file that :meth:`Check.save` or ``deap-dvrp check --save`` wrote.
    rows : int
        So many customers and vehicles are shown.
    **flags
        The others of ``deap-dvrp check`` that describe the day, such as ``fleet="vans.csv"`` or
        ``speed="30km/h"``. They win over the config's. `columns`, `units`, `values` and
        `fleet_columns` are dicts.
    """
    flags = with_config(config, flags)
    held: list[Warning] = []
    try:
        with holding_warnings() as held:
            instance, vehicles = read_day(path, flags)
            options = solve_options(flags, instance)
            state = state_of(Day(instance, vehicles, **options).desk)
    finally:
        said = {str(warning): type(warning) for warning in held}
        for message, kind in said.items():
            warnings.warn(message, kind, stacklevel=2)
    fleet = state.fleet
    unservable = unservable_alone(fleet, fleet.instance.customers)
    accounts = [own.account for own in (instance, vehicles) if hasattr(own, "account")]  # type: ignore[union-attr]
    text = "\n".join(
        [
            *map(str, accounts),
            *about_past(state.past),
            *preview(fleet.instance, fleet.vehicles, unservable, whole("rows", rows, 0)),
        ]
    )
    return Check(instance, vehicles, options, unservable, tuple(said), flags, text)


def solve_options(flags: Json, instance: Instance) -> Json:
    """The arguments of `solve` that these flags stand for."""
    options = among(flags, [*SEARCH, *ERAS])
    chosen = {name: own for name, own in among(flags, DECIDERS).items() if own is not False}
    if len(chosen) > 1:
        raise InputError(f"give only one of {' and '.join(chosen)}")
    for name, value in chosen.items():
        if name == "most_served":
            value = time_of("--most-served", value, instance.day_start)
        elif name == "greed" and isinstance(value, list | tuple):
            name, value = ("greed", value[0]) if len(value) == 1 else ("per_era", value)
        maker = getattr(decide, name)
        options["decide"] = maker() if value is True else maker(value)
    return options
