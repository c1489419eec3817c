"""The state of a running day in SQLite, so that saving an event writes only what it changed.

Stops are never rewritten: each names the one before it, so a route is the number of its last stop.
An era and an answer refer to routes in that way, however long they have grown.
"""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any

from filelock import FileLock, Timeout

from ..._base.errors import InputError
from ..._base.storage import (
    Json,
    PathLike,
    check_writable,
    opening,
    read_document,
    remove_partials,
    replacing,
)
from ..._model.rules.route import Stop, shared_start, stop_to_json
from ..._model.runs.event import event_to_json
from ..._model.runs.plan import plan_to_json
from ..._model.runs.run import EraRecord, record_from_json, record_to_json
from . import places
from .state import (
    FORMAT,
    REPORTED,
    VERSION,
    History,
    State,
    head_to_json,
    marks_of,
    population_to_json,
    state_from_json,
)

#: SQLite's mark of the application that a file belongs to: "DVRP".
APPLICATION = 0x44565250
#: Seconds to wait while another process reads or writes.
PATIENCE = 30
#: A part is stored in pieces of so many characters, since a cell holds at most a billion.
PIECE = 2**26
#: So many rows fit into one statement of any SQLite.
ROWS = 300
SCHEMA = f"""
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
CREATE TABLE parts (name TEXT PRIMARY KEY, data TEXT);
CREATE TABLE places (number INTEGER PRIMARY KEY, data TEXT);
CREATE TABLE marks (kind TEXT, id TEXT, PRIMARY KEY (kind, id)) WITHOUT ROWID;
CREATE TABLE stops (number INTEGER PRIMARY KEY, before INTEGER, data TEXT);
CREATE TABLE eras (number INTEGER PRIMARY KEY, data TEXT);
CREATE TABLE events (number INTEGER PRIMARY KEY, data TEXT);
CREATE TABLE answers (id TEXT PRIMARY KEY, data TEXT);
"""


class StoreError(InputError):
    """The file has failed, and not the event."""


def _text(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def is_store(path: PathLike) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


@contextmanager
def locked(path: PathLike | None) -> Iterator[None]:
    """Keeps other writers away from a state file, if there is one."""
    if path is None:
        yield
        return
    check_writable(path)
    try:
        lock = FileLock(os.path.realpath(path) + ".lock").acquire(timeout=0)
    except Timeout as error:
        raise InputError(f"{path}: is in use by another process") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be locked: {error.strerror}") from error
    with lock:
        remove_partials(path)
        yield


def address_of(path: PurePath) -> str:
    """SQLite takes no host, so that of a Windows share must be a part of the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def read_state(path: PathLike) -> State:
    """All of a state file of either kind."""
    if is_store(path):
        return Store(path).read(whole=True)
    with read_document(path, FORMAT, VERSION) as data:
        return state_from_json(data)


class Store:
    """One writer at a time. The file is opened for each use, so its absence is noticed."""

    def __init__(self, path: PathLike) -> None:
        self.path, self._target = path, Path(path).resolve()
        self._saved: State | None = None
        self._numbers: list[list[int]] = []  # of each route's stops

    @contextmanager
    def _open(self, verb: str, file: Path | None = None) -> Iterator[sqlite3.Connection]:
        """One transaction. A new `file` is created."""
        address = f"{address_of(file or self._target)}?mode={'rwc' if file else 'rw'}"
        try:
            with closing(
                sqlite3.connect(address, timeout=PATIENCE, isolation_level=None, uri=True)
            ) as db:
                db.executescript(
                    "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA "
                    "trusted_schema = OFF;" + (SCHEMA if file else "")
                )
                db.execute("BEGIN")
                yield db
                db.execute("COMMIT")
        except sqlite3.Error as error:
            raise StoreError(f"{self.path}: cannot be {verb}: {error}") from error

    def create(self, state: State) -> None:
        """Replace the file, whatever it holds, by all of this state."""
        self._saved, self._numbers = None, []
        answers = state.notes.pop("answers", {})
        with replacing(self._target) as partial:
            with self._open("written", partial) as db:
                numbers = self._write(db, state)
                db.executemany(
                    "INSERT INTO answers VALUES (?, ?)",
                    ((_text(id), _text(a)) for id, a in answers.items()),
                )
            Path(f"{self._target}-journal").unlink(missing_ok=True)  # It is of an older file.
        self._saved, self._numbers = state.copy(), numbers

    def save(self, state: State, event_id: str | None = None, answered: Json | None = None) -> None:
        """Write what has changed, and with it the answer to an event. All of it, or nothing."""
        if self._saved is None:
            return self.create(state)
        with self._open("written") as db:
            if db.execute("PRAGMA user_version").fetchone()[0] < VERSION:
                db.execute(f"PRAGMA user_version = {VERSION}")
            numbers = self._write(db, state)
            if event_id is not None and answered is not None:
                if "routes" in answered["answer"]:
                    answered = answered | {
                        "answer": answered["answer"] | {"routes": _lasts(numbers)},
                        "short": True,
                    }
                db.execute("INSERT INTO answers VALUES (?, ?)", (_text(event_id), _text(answered)))
        self._saved, self._numbers = state.copy(), numbers
        return None

    def forget_eras(self, state: State) -> None:
        """Let a saved state read its eras from the file from now on."""
        last = state.eras.latest()
        state.eras = History(_StoredEras(self, len(state.eras), last))
        self._saved = state.copy()

    def _write(self, db: sqlite3.Connection, state: State) -> list[list[int]]:
        old, fleet = self._saved, state.fleet
        numbers = [self._write_route(db, k, route) for k, route in enumerate(fleet.routes)]
        parts: Json = {"head": head_to_json(state) | {"routes": _lasts(numbers)}}
        if old is None or old.population is not state.population:
            parts["population"] = population_to_json(state)
        if old is None or old.offer is not state.offer:
            parts["offer"] = {"offer": state.offer and _short(state.offer, state, numbers)}
        if old is None or old.lines is not state.lines:
            parts["lines"] = {"lines": state.lines}
        if old is None or old.notes is not state.notes:
            parts["notes"] = {"notes": state.notes, "past": state.past}
        if old is None:
            parts["start"] = {"start": plan_to_json(state.start)}
            parts["sites"] = {"sites": state.sites and state.sites.to_json()}
        base, rows = places.changes(old.fleet.instance if old else None, fleet.instance)
        if base is not None:
            parts["instance"] = base
            db.execute("DELETE FROM places")
        _insert(db, "places (data)", [(_text(row),) for row in rows])
        for name, part in parts.items():
            text = _text(part)
            db.execute("DELETE FROM parts WHERE name GLOB ?", [f"{name} *"])
            for number, first in enumerate(range(0, len(text), PIECE)):
                row = name + f" {number:04}" * bool(number), text[first : first + PIECE]
                db.execute("REPLACE INTO parts VALUES (?, ?)", row)
        for kind, ids in marks_of(state).items():
            before = marks_of(old)[kind] if old else set()
            _insert(db, "marks", [(kind, id) for id in ids - before])
            for id in before - ids:
                db.execute("DELETE FROM marks WHERE kind = ? AND id = ?", (kind, id))
        for era in state.eras.since(len(old.eras) if old else 0):
            db.execute(
                "INSERT INTO eras VALUES (?, ?)",
                (era.front.number, _text(_short(era, state, numbers))),
            )
        for event in state.events[len(old.events) if old else 0 :]:
            db.execute("INSERT INTO events (data) VALUES (?)", [_text(event_to_json(event))])
        return numbers

    def _write_route(self, db: sqlite3.Connection, vehicle: int, route: list[Stop]) -> list[int]:
        known = self._saved is not None and vehicle < len(self._numbers)
        old = self._saved.fleet.routes[vehicle] if self._saved and known else []
        shared = shared_start(old, route)
        numbers = self._numbers[vehicle][:shared] if known else []
        if texts := [_text(stop_to_json(stop)) for stop in route[shared:]]:
            (last,) = db.execute("SELECT coalesce(max(number), 0) FROM stops").fetchone()
            new = range(last + 1, last + 1 + len(texts))
            _insert(
                db, "stops", list(zip(new, [*(numbers[-1:] or [0]), *new], texts, strict=False))
            )
            numbers += new
        return numbers

    def answer_to(self, event_id: str) -> Json | None:
        """The digest of the event that had this id, and its answer."""
        with self._open("read") as db:
            rows = db.execute("SELECT data FROM answers WHERE id = ?", [_text(event_id)]).fetchall()
            return _Reader(db).answer(rows[0][0]) if rows else None

    def read(self, whole: bool = False) -> State:
        """Unless `whole`, past eras and answers stay in the file."""
        with self._open("read") as db:
            if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION:
                raise InputError(f"{self.path}: not a {FORMAT} file")
            with opening(
                self.path, FORMAT, db.execute("PRAGMA user_version").fetchone()[0], VERSION
            ):
                reader, data = _Reader(db), dict[str, Any]()
                rows = db.execute("SELECT name, data FROM parts ORDER BY name")
                for _, pieces in groupby(rows, lambda row: row[0].split()[0]):
                    data |= json.loads("".join(text for _, text in pieces))
                numbers = [reader.route(last) for last in data["routes"]]
                data["routes"] = [reader.stops(last) for last in data["routes"]]
                data["offer"] = data["offer"] and reader.era(data["offer"])
                data["events"] = reader.column("SELECT data FROM events ORDER BY number")
                for kind in "cancelled", "promised", "considered", *REPORTED:
                    data[kind] = [
                        id for (id,) in db.execute("SELECT id FROM marks WHERE kind = ?", [kind])
                    ]
                (count,) = db.execute("SELECT coalesce(max(number) + 1, 0) FROM eras").fetchone()
                eras = reader.eras(0 if whole else count - 1)
                instance = places.restored(
                    data, reader.column("SELECT data FROM places ORDER BY number")
                )
                state = state_from_json(
                    data, instance, eras if whole else _StoredEras(self, count, eras)
                )
                if whole and (answers := db.execute("SELECT id, data FROM answers").fetchall()):
                    state.notes["answers"] = {
                        json.loads(id): reader.answer(text) for id, text in answers
                    }
        self._saved, self._numbers = state.copy(), numbers
        for kind, ids in marks_of(
            self._saved
        ).items():  # Those that were only derived are not saved.
            ids.intersection_update(data[kind])
        return state

    def eras(self) -> list[EraRecord]:
        with self._open("read") as db, opening(self.path, FORMAT, VERSION, VERSION):
            return _Reader(db).eras(0)


def _insert(db: sqlite3.Connection, table: str, rows: list[tuple[object, ...]]) -> None:
    """Many in one statement, since after each a thread has to wait for its turn again."""
    for first in range(0, len(rows), ROWS):
        some = rows[first : first + ROWS]
        marks = ", ".join([f"({', '.join('?' * len(some[0]))})"] * len(some))
        db.execute(f"INSERT INTO {table} VALUES {marks}", [cell for row in some for cell in row])


def _lasts(numbers: list[list[int]]) -> list[int]:
    return [route[-1] if route else 0 for route in numbers]


def _short(era: EraRecord, state: State, numbers: list[list[int]]) -> Json:
    """With the number of each last fixed stop in place of all their ids, where that is the same."""
    driven: list[object] = []
    for ids, route, own in zip(era.driven, state.fleet.routes, numbers, strict=False):
        revised = any(event.eras > era.front.number for event in state.events[-1:])
        same = ids and not (revised and ids != tuple(stop.id for stop in route[: len(ids)]))
        driven.append(own[len(ids) - 1] if same else ids)
    return record_to_json(era) | {"driven": driven}


class _Reader:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._stops: dict[int, tuple[int, Json]] = {0: (0, {})}

    def column(self, query: str, *arguments: object) -> list[Any]:
        return [json.loads(text) for (text,) in self._db.execute(query, arguments)]

    def route(self, last: int) -> list[int]:
        numbers = []
        while last:
            if last not in self._stops:
                before, text = self._db.execute(
                    "SELECT before, data FROM stops WHERE number = ? AND before < number", [last]
                ).fetchone()
                self._stops[last] = before, json.loads(text)
            numbers.append(last)
            last = self._stops[last][0]
        return numbers[::-1]

    def stops(self, last: int) -> list[Json]:
        return [self._stops[number][1] for number in self.route(last)]

    def era(self, data: Json) -> Json:
        driven = (
            ids if isinstance(ids, list) else [s["id"] for s in self.stops(ids)]
            for ids in data["driven"]
        )
        return data | {"driven": list(driven)}

    def eras(self, first: int) -> list[EraRecord]:
        rows = self.column("SELECT data FROM eras WHERE number >= ? ORDER BY number", first)
        return [record_from_json(self.era(row), n) for n, row in enumerate(rows, max(first, 0))]

    def answer(self, text: str) -> Json:
        stored = json.loads(text)
        if stored.pop("short", False):
            stored["answer"]["routes"] = list(map(self.stops, stored["answer"]["routes"]))
        return dict(stored)


class _StoredEras(Sequence[EraRecord]):
    """Only the `last` is in memory."""

    def __init__(self, store: Store, count: int, last: list[EraRecord]) -> None:
        self._store, self._count, self._last = store, count, last

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[EraRecord]:
        return iter(self._store.eras()[: self._count])

    def __getitem__(self, index: Any) -> Any:
        return self._last[0] if index == self._count - 1 else list(self)[index]
