"""The visible sheets of an xlsx workbook. calamine reads the values, once a scan has found the
cells that it would get wrong."""

from __future__ import annotations

import datetime
import inspect
import io
import posixpath
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from ..._base.errors import InputError, listing
from ..._base.storage import PathLike
from .scan import Scan, blank_strings, cell_name, elements
from .sheet import Row, Sheet, cell_text
from .text import warn

MAX_WORKBOOK_BYTES = 256 * 1024**2
#: calamine holds every cell of a sheet's range, also the empty ones.
MAX_CELLS = 30_000_000


class _Parts(NamedTuple):
    sheets: dict[str, str]  # each one's file, by its name
    stale: bool  # whether the workbook was saved without being calculated
    blanks: set[str]  # the shared strings that hold only spaces


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(
    path: PathLike, content: bytes, most_rows: int, name: str | None
) -> Iterator[Sheet]:
    """The sheet of this `name`, or else the visible ones in order, each cut off after `most_rows`
    rows that are not empty."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        size = sum(part.file_size for part in archive.infolist())
        if size > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{path}: unpacks to {size:,} bytes; the limit is {MAX_WORKBOOK_BYTES:,}"
            )
        if {"mimetype", "content.xml"} <= set(archive.namelist()):
            raise InputError(f"{path}: is an OpenDocument file (.ods); save it as .xlsx or CSV")
        parts = _parts(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if name is not None:
            names = [
                s.name for s in sheets if s.name.strip().casefold() == str(name).strip().casefold()
            ]
        if not names:
            wanted = "visible sheet" if name is None else f"sheet {name!r}"
            raise InputError(
                f"{path}: has no {wanted}; --sheet can name {listing(s.name for s in sheets)}"
            )
        for each in names:
            scan = Scan(archive.read(parts.sheets[each]), parts.stale, parts.blanks)
            if scan.height * scan.width > MAX_CELLS:
                corner = cell_name(scan.height - 1, scan.width - 1)
                raise InputError(
                    f"{path}: a sheet reaches to {corner}; the limit is {MAX_CELLS:,} cells"
                )
            if hidden := scan.hidden_rows:
                warn(
                    path, f"sheet {each!r} has {hidden} hidden or filtered rows, which are read too"
                )
            own, xml = book, scan.mended()
            if xml is not None:
                own = CalamineWorkbook.from_filelike(_replaced(archive, parts.sheets[each], xml))
            rows = _rows(_with_merged_cells(own, each), scan.cells)
            yield Sheet(path, partial(iter, list(islice(rows, most_rows))), name=each)
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # The parsers raise all kinds, and a Rust panic is no Exception.
        raise InputError(f"{path}: not an xlsx workbook, or damaged: {error}") from error


def _with_merged_cells(book: Any, name: str) -> Any:
    """From its release 0.12 on, calamine wants to be asked for them."""
    if "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters:
        return book.get_sheet_by_name(name, load_merged_cells=True)
    return book.get_sheet_by_name(name)


def _links(archive: zipfile.ZipFile, part: str) -> list[dict[str, str]]:
    """A part's relationships, each with the name of its target's file."""
    folder, name = posixpath.split(part)
    links = elements("Relationship", archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    files = {name.casefold(): name for name in archive.namelist()}
    for link in links:
        target = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
        link["file"] = files.get(target.casefold(), "")
    return links


def _parts(archive: zipfile.ZipFile) -> _Parts:
    def first(links: list[dict[str, str]], kind: str) -> str | None:
        return next((link["file"] for link in links if link.get("Type", "").endswith(kind)), None)

    roots = _links(archive, "") if "_rels/.rels" in archive.namelist() else []
    main = first(roots, "/officeDocument") or "xl/workbook.xml"
    book, links = archive.read(main), _links(archive, main)
    files, strings = {link["Id"]: link["file"] for link in links}, first(links, "/sharedStrings")
    return _Parts(
        {sheet["name"]: files.get(sheet["id"], "") for sheet in elements("sheet", book)},
        any(each.get("fullCalcOnLoad") in ("1", "true") for each in elements("calcPr", book)),
        blank_strings(archive.read(strings)) if strings else set(),
    )


def _replaced(archive: zipfile.ZipFile, part: str, content: bytes) -> io.BytesIO:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, content if name == part else archive.read(name))
    buffer.seek(0)
    return buffer


def _rows(sheet: Any, own: dict[tuple[int, int], str]) -> Iterator[Row]:
    values = enumerate(sheet.to_python(skip_empty_area=False))
    grid = {row: list(map(_text, cells)) for row, cells in values if cells.count("") < len(cells)}

    def get(row: int, column: int) -> str:
        return grid[row][column] if row in grid and column < len(grid[row]) else ""

    def put(row: int, column: int, text: str) -> None:
        cells = grid.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text

    for (row, column), text in own.items():
        put(row, column, text)
    rows, tops = sorted(grid), dict[int, int]()
    merged = sheet.merged_cell_ranges or ()
    for row in reversed(rows) if merged else ():
        tops |= {column: row for column, text in enumerate(grid[row]) if text}
    # A merged cell counts for each cell that it covers. Above a column's header it is a title.
    for (top, left), (bottom, right) in merged:
        headed = [column for column, row in tops.items() if left < column <= right and row < top]
        for row in rows[bisect_left(rows, top) : bisect_right(rows, bottom)]:
            for column in (left, *headed) if get(top, left) else ():
                put(row, column, get(top, left))
    return (Row(row + 1, grid[row]) for row in rows if any(grid[row]))


def _text(value: Any) -> str:
    """A time past 24:00 is stored as a date in the first days of the workbook's calendar."""
    if isinstance(value, datetime.date):
        if not isinstance(value, datetime.datetime):
            value = datetime.datetime.combine(value, datetime.time())
        for origin in datetime.datetime(1899, 12, 31), datetime.datetime(1904, 1, 1):
            if datetime.timedelta(0) <= value - origin < datetime.timedelta(days=4):
                return cell_text(value - origin)
    return cell_text(value)
