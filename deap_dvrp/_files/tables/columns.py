"""Gives a table's columns their roles: by what the user says, by headers, and by values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import NoReturn, TypeVar

from ..._base.errors import InputError, listing, one_of
from ..._model.day.account import Account
from ..cells.kinds import BLANKS, FITS, PLAIN
from ..cells.numerals import readings
from ..cells.sheet import Unreadable
from ..cells.slots import is_range
from ..cells.text import warn
from ..roles.declared import DROP_OFF, Role
from ..roles.headers import candidates, plain
from .header import Table
from .misfits import Misfit
from .reading import Reading

Value = TypeVar("Value")
#: So many cells decide whether a column can play a role.
SAMPLE = 200
#: In a guessed column, up to this share of the filled cells may be wrong, and then count as empty.
FEW = 0.25


class _Damage(InputError):
    """A workbook's cell has lost its value, in a column that surely plays its role."""


class Columns:
    """`flag` is how the user names a column of this table."""

    def __init__(
        self, table: Table, roles: Mapping[str, Role], reading: Reading, flag: str
    ) -> None:
        self.table, self.flag, self.roles = table, flag, roles
        self.account = Account(str(table.sheet.path), table.sheet.name, notes=list(table.notes))
        self.index: dict[str, int] = {}
        #: Columns that are left out for a reason that has been given.
        self.settled = set(table.of_units)
        #: Roles of whose numbers a doubt has been raised.
        self.doubted: set[str] = set()
        self.misfits, self.rules = reading.misfits, reading.rules
        titles = [
            "" if t in self.misfits or i in table.of_units else t
            for i, t in enumerate(table.titles)
        ]
        self._options = candidates(titles, roles)
        #: Roles whose columns must be right, as must those that the user has named.
        self.sure: set[str] = set()
        self.few = FEW
        for misfit, (_, why) in self.misfits.items():
            self.settled.update(i for i, own in enumerate(table.titles) if own == misfit)
            warn(table.sheet.path, f"the column {misfit!r} is not used: {why}")
        self.named = set(reading.columns)
        for role, title in reading.columns.items():
            bare = str(role).partition(":")[0]  # As in demand:m3, or skills:fridge.
            of_kind = bare in roles and roles[bare].rule in ("loads", "skills")
            rule = roles[one_of("a column's role", bare if of_kind else role, roles)].rule
            self.settled.update(self._options.pop(role, ()))
            if title and rule not in ("", *reading.rules):
                raise InputError(f"a column is named for {role}, but --rules lacks {rule}")
            if title:
                self.take(role, self._find(str(title)))
        for role in list(self._options):
            if roles[role].rule not in ("", *reading.rules):
                self.settled.update(self._options.pop(role))

    def _find(self, title: str) -> int:
        titles = self.table.titles
        for form in str.strip, str.casefold, plain:
            found = [i for i, other in enumerate(titles) if form(other) == form(title) != ""]
            if len(found) > 1:
                raise self.table.error(f"two columns are called {title!r}")
            if found:
                return found[0]
        raise self.table.error(f"no column is called {title!r}; there are {listing(titles[:40])}")

    def take(self, role: str, index: int) -> None:
        self.index[role] = index

    def guess(self, role: str, index: int) -> None:
        """Take a column whose header does not say so, unless the role is settled."""
        bare = role.partition(":")[0]
        wanted = self.roles[bare].rule in ("", *self.rules) and not self.named & {role, bare}
        if wanted and role not in self:
            self.take(role, index)
            said = f"{self.title(role)!r} is taken for {role} by its cells"
            warn(self.table.sheet.path, f"{said}; if it is not, give {self.flag} {bare}=")

    @contextmanager
    def as_role(self, index: int, name: str) -> Iterator[str]:
        """The role that a column plays. If it has none, it has one for this while."""
        own = next((role for role, place in self.index.items() if place == index), None)
        lent = f"{name}:{index}"
        self.index[lent] = index
        try:
            yield own or lent
        finally:
            del self.index[lent]

    def pass_over(self, role: str, index: int) -> None:
        self._options[role].remove(index)
        self.settled.add(index)

    def options(self, role: str) -> Iterator[int]:
        """The free columns whose headers suggest a role that is still open."""
        for index in self._options.get(role, ()):
            if role not in self.index and index not in self.index.values():
                yield index

    def may_have(self, role: str) -> bool:
        return role in self.index or any(True for _ in self.options(role))

    def of_kind(self, cell: str) -> list[str]:
        return [name for name, role in self.roles.items() if role.cell == cell]

    def choose_plain(self, prefix: str = "") -> None:
        """For the roles with a plain kind of cell, of a second stop if that is the prefix."""
        roles = [r for r in self.roles.values() if r.name.startswith(DROP_OFF) == bool(prefix)]
        for role in roles:
            if role.cell == "slot":
                self._choose_ranges(role)
        for role in roles:
            rivals = [*role.unless, *(r.name for r in roles if role.name in r.unless)]
            if role.cell in PLAIN and not any(map(self.__contains__, rivals)):
                self.choose(role.name)

    def _choose_ranges(self, both: Role) -> None:
        """A column for a start or an end holds both if it has ranges, and the other has none."""
        named = {self.index[side] for side in both.unless if side in self.index}
        own = [i for i in named.union(*map(self.options, both.unless)) if self.sample(i)]
        ranged = {i for i in (*own, *self.options(both.name)) if any(map(is_range, self.sample(i)))}
        if len(own) == 1 and ranged == set(own) and both.name not in self.named:
            self.index = {role: i for role, i in self.index.items() if role not in both.unless}
            self.take(both.name, own[0])
            self.named.update([both.name] * bool(named))
            self.account.reread.add(both.name)

    def choose(self, role: str, fits: Callable[[str], object] | None = None) -> None:
        """Take the first column of which at least half the filled cells fit, and else an empty one.
        For a strict role, a column with its own name is taken whatever it holds, and is sure."""
        fits, strict = fits or FITS[self.roles[role].cell], self.roles[role].strict
        empty = []
        for index in self.options(role):
            title, cells = self.table.titles[index], self.sample(index)
            if not cells:
                empty.append(index)
            elif 2 * sum(bool(fits(c)) for c in cells) >= len(cells) or (
                strict and plain(title) == plain(role)
            ):
                self.take(role, index)
        if empty and role not in self.index:
            self.take(role, empty[0])
        if strict and role in self and self.is_own(role):
            self.sure.add(role)

    def sample(self, index: int) -> list[str]:
        cells = [cell for cell in self.table.cells[index] if cell and cell.casefold() not in BLANKS]
        return [c for c in cells[:: 1 + len(cells) // SAMPLE] if not isinstance(c, Unreadable)]

    def leave_out(self, role: str, why: str) -> NoReturn:
        if role in self.named:
            raise self.table.error(f"the column {self.title(role)!r} {why}")
        raise Misfit({role: self.title(role)}, f"it {why}")

    def is_own(self, role: str) -> bool:
        """Whether its column is named for it, by the user or by our own header."""
        return role in self.named or self.has_own_header(role)

    def has_own_header(self, role: str) -> bool:
        return plain(self.title(role)) == plain(role)

    def speak_of_zeros(self, role: str) -> None:
        """In a limit, people write a 0 both for none and for nothing."""
        cells = zip(self.table.rows, self.cells(role), strict=True)
        lines = [str(row.line) for row, cell in cells if 0 in readings(cell).values()]
        if lines and (meaning := self.roles[role].zero):
            where = f"the 0 in line {', '.join(lines[:10])} under {self.title(role)!r}"
            warn(self.table.sheet.path, f"{where} {meaning}")

    def _is_spare(self, role: str) -> bool:
        return role in self.index and role not in self.named and role not in self.sure

    @contextmanager
    def trying(self, *roles: str) -> Iterator[None]:
        """After an error the table is read without these columns, unless one of them is sure."""
        titles = {role: self.title(role) for role in roles if role in self}
        try:
            yield
        except Misfit as misfit:
            spare = {role: title for role, title in titles.items() if self._is_spare(role)}
            raise Misfit(misfit.titles | spare, misfit.why) from misfit
        except InputError as error:
            if isinstance(error, _Damage) or not (titles and all(map(self._is_spare, titles))):
                raise
            raise Misfit(titles, self._without_path(error)) from error

    def _without_path(self, error: InputError) -> str:
        return str(error).removeprefix(str(self.table.sheet.path)).lstrip(":, ")

    def excuse(self, roles: Sequence[str], errors: Mapping[int, object], few: float = 1.0) -> None:
        """Of errors by row. A few in guessed columns are warned of, and the caller goes on."""
        if not errors:
            return
        own = [role for role in dict.fromkeys(roles) if role in self]
        first = self.table.error(*next((why, row) for row, why in errors.items()))
        filled = sum(map(bool, self.cells(own[0]))) if own else 0
        if len(errors) > min(few, self.few) * filled or not all(map(self._is_spare, own)):
            with self.trying(*own):
                raise first
        lines = [str(self.table.rows[row].line) for row in errors]
        more = f", as in line {', '.join(lines[1:20])}" + " and more" * (len(lines) > 20)
        titles = " and ".join(repr(self.title(role)) for role in own)
        why = self._without_path(first)
        warn(
            self.table.sheet.path,
            f"{why}; so {titles} counts as empty there{more * bool(lines[1:])}",
        )

    def __contains__(self, role: str) -> bool:
        return role in self.index

    def title(self, role: str) -> str:
        return self.table.titles[self.index[role]]

    def cells(self, role: str) -> Sequence[str]:
        if role not in self.index:
            return [""] * len(self.table.rows)
        return self.table.cells[self.index[role]]

    def read(
        self,
        role: str,
        parse: Callable[[str], Value],
        cells: Sequence[str] | None = None,
        few: float = 1.0,
    ) -> list[Value]:
        """Parse each cell, and name the line of the first that is wrong."""
        values: list[Value] = []
        errors: dict[int, InputError] = {}
        parse = lru_cache(maxsize=None, typed=True)(parse)  # Cells repeat.
        for row, cell in enumerate(self.cells(role) if cells is None else cells):
            if isinstance(cell, Unreadable) and role in self and self.is_own(role):
                raise _Damage(str(self.table.error(cell.cause, row)))
            try:
                if isinstance(cell, Unreadable):
                    raise InputError(cell.cause)
                values.append(parse(cell))
            except InputError as error:
                errors[row] = error
                try:
                    values.append(parse(""))
                except InputError:
                    with self.trying(role):
                        raise self.table.error(error, row) from error
        self.excuse([role], errors, few)
        return values

    def free(self) -> list[int]:
        """The columns that may still get a role."""
        return [i for i in self.left_out() if self.table.titles[i] not in self.misfits]

    def unexplained(self) -> list[int]:
        """The columns with cells that have no role, and no reason for that either."""
        return [i for i in self.left_out() if i not in self.settled and self.sample(i)]

    def left_out(self) -> list[int]:
        used, table = set(self.index.values()), self.table
        return [
            i
            for i, title in enumerate(table.titles)
            if i not in used and (title or any(table.cells[i]))
        ]

    def details(self, also: Sequence[int] = ()) -> list[dict[str, str]]:
        """Each row's text in the columns without a role, and in these others, by header."""
        table, seen = self.table, set[str]()
        rows: list[dict[str, str]] = [{} for _ in table.rows]
        for index in sorted([*self.left_out(), *also]):
            title = table.titles[index] or f"column {index + 1}"
            title += f" ({index + 1})" * (title in seen)
            seen.add(title)
            for row, cell in zip(rows, table.cells[index], strict=True):
                if cell:
                    row[title] = str(cell)
        return rows

    def close(self) -> None:
        """Check the choice, and write it into the account."""
        table, titles = self.table, list(map(plain, self.table.titles))
        for role, index in self.index.items():
            role = role.partition(":")[0]
            twins = {i for i, title in enumerate(titles) if title == titles[index]}
            # Of two such as "Weight (kg)" and "Weight (lb)", the other gets a warning instead.
            if (
                twins - set(self.index.values())
                and not self.roles[role].rule
                and role not in self.named
                and role in self.sure
            ):
                raise table.error(f"two columns are called {table.titles[index]!r}")
        last = table.rows[-1].cells
        needed = [i for role, i in self.index.items() if role in self.sure | self.named]
        if table.sheet.open_ended and len(last) <= max(needed, default=-1):
            raise table.error(f"the file is cut off after {last}", -1)
        by_position = sorted(self.index, key=self.index.__getitem__)
        self.account.columns = {role: self.title(role) for role in by_position}
        self.account.guessed_roles = {role for role in self.index if not self.is_own(role)}
        self.account.left_out = [table.titles[i] or f"column {i + 1}" for i in self.left_out()]
