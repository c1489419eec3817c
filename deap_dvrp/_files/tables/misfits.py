"""A column that was only guessed never refuses its table: that is read again without it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from ..._base.held import holding_warnings
from .reading import Reading

Result = TypeVar("Result")


class Misfit(Exception):
    """These columns, by role, cannot play their roles."""

    def __init__(self, titles: Mapping[str, str], why: str) -> None:
        super().__init__(why)
        self.titles, self.why = dict(titles), why


def without_misfits(read: Callable[[Reading], Result], reading: Reading) -> Result:
    """Only the warnings of the last try are given."""
    while True:
        held: list[Warning] = []
        try:
            with holding_warnings() as held:
                return read(reading)
        except Misfit as misfit:
            held = []
            more = {title: (role, misfit.why) for role, title in misfit.titles.items()}
            assert more.keys() - reading.misfits.keys(), misfit
            reading = replace(reading, misfits={**reading.misfits, **more})
        finally:
            for warning in held:
                warnings.warn(warning, stacklevel=3)
