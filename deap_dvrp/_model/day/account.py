"""What a reader made of a file."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any


@dataclass
class Account:
    """How a table was read. Printed, it is what the command line says before the search.

    Attributes
    ----------
    source, sheet : str
        The file, and in a workbook the sheet.
    columns : dict
        The header of each role that a column plays.
    units : dict
        By role, the unit that its header or cells state.
    left_out : list of str
        The headers of the other columns, which play no role in planning.
    notes : list of str
        What else was concluded.
    time_unit : str or None
        The unit of the day's times, if it is known: ``"s"``, ``"min"`` or ``"h"``.
    """

    source: str
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    time_unit: str | None = None
    details: bool = field(default=True, repr=False, compare=False)  # whether those are handed on
    kinds: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)  # for the fleet
    doubt: str | None = field(default=None, repr=False, compare=False)  # matters on a live day
    guessed: set[str] = field(default_factory=set, repr=False, compare=False)  # doubtful roles
    guessed_roles: set[str] = field(default_factory=set, repr=False, compare=False)
    values: dict[str, float] = field(default_factory=dict, repr=False, compare=False)  # of words
    #: The fields of places that an earlier release would have read otherwise.
    reread: set[str] = field(default_factory=set, repr=False, compare=False)
    matrix: Any = field(default=None, repr=False, compare=False)  # for the nodes of past days
    options: Any = field(default=None, repr=False, compare=False)  # for reading past days alike
    _: KW_ONLY
    start: Any = field(default=None, repr=False, compare=False)  # of the day, with its date
    mark: str | None = field(default=None, repr=False, compare=False)  # the decimal one, if proven
    #: The ids of the depots, by their other names.
    aliases: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    #: By header, what the cells of an unused column look like, or else some of them.
    looks: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    texts: dict[str, list[str]] = field(default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.details, bool):  # In release 0.2, the eighth argument was `options`.
            self.details, self.options = True, self.details

    def __str__(self) -> str:
        roles = (
            role
            + f" = {header!r}" * (header != role)
            + f" ({self.units.get(role)})" * (role in self.units)
            for role, header in self.columns.items()
        )
        lines = [f"read {self.source}" + f", sheet {self.sheet!r}" * (self.sheet is not None)]
        lines += [f"  columns: {', '.join(roles)}"] * bool(self.columns)
        others = "handed on as text" if self.details else "not used"
        unused = (f"{t!r}" + f" ({self.looks.get(t)})" * (t in self.looks) for t in self.left_out)
        lines += [f"  {others}: {', '.join(unused)}"] * bool(self.left_out)
        return "\n".join(lines + [f"  {note}" for note in self.notes])
