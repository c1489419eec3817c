"""What calamine would get wrong in a sheet, found in its XML.

calamine takes an error, and a formula that was never calculated, for an empty cell. It rounds whole
numbers of more than 15 digits, fails on a huge number that is formatted as a duration, and holds
every cell up to the farthest, even if that has only a space.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from functools import cache
from xml.parsers import expat

from .sheet import Exact, Unreadable, cell_text

#: No duration has so many days.
HUGE = 999_999_999
#: A row that has its number, and nothing in its cells.
_EMPTY_ROW = re.compile(
    rb'<row r="\d+"[^<>]*?(?:/>|>(?:<c [^<>]*/>)*</row>)(?=<row r=|</sheetData)'
)
_PLACE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")


def parser_for(
    start: Callable[[str, dict[str, str]], None], text: Callable[[str], None] | None = None
) -> expat.XMLParserType:
    """One that refuses a document type, since its entities could unpack to any size."""

    def refuse(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    return parser


@cache
def local(name: str) -> str:
    return name.rpartition(":")[2]


def elements(tag: str, xml: bytes) -> list[dict[str, str]]:
    """The attributes of each such element, without their prefixes."""
    found = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if local(name) == tag:
            found.append({local(key): value for key, value in attributes.items()})

    parser_for(start).Parse(xml, True)
    return found


def blank_strings(xml: bytes) -> set[str]:
    """The numbers of the shared strings that hold only spaces."""
    filled: list[bool] = []

    def start(name: str, _: object) -> None:
        filled.extend([False] * (local(name) == "si"))

    def text(part: str) -> None:
        if filled and part.strip():
            filled[-1] = True

    parser_for(start, text).Parse(xml, True)
    return {str(number) for number, own in enumerate(filled) if not own}


@cache
def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(reversed(letters.upper()))) - 1


def cell_name(row: int, column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


class Scan:
    """Rows and columns count from 0. A `stale` workbook was saved without being calculated."""

    def __init__(self, xml: bytes, stale: bool, blanks: Collection[str]) -> None:
        #: The cells whose text does not come from calamine.
        self.cells: dict[tuple[int, int], str] = {}
        self.hidden_rows = self.height = self.width = 0
        xml, self._dropped = _EMPTY_ROW.subn(b"", xml)
        self._xml, self._stale, self._blanks = xml, stale, blanks
        self._row = self._column = -1
        self._kind, self._tag, self._inside = "", "", 0
        self._parts: dict[str, str] = {}
        self._cuts: list[tuple[int, int]] = []
        self._parser = parser_for(self._start, self._text)
        self._parser.EndElementHandler = self._end
        self._parser.Parse(xml, True)

    def mended(self) -> bytes | None:
        """The XML with the cells emptied that calamine must not see, if there are any."""
        starts, ends = [0, *(end for _, end in self._cuts)], [start for start, _ in self._cuts]
        kept = (self._xml[a:b] for a, b in zip(starts, [*ends, None], strict=True))
        return b"".join(kept) if self._cuts or self._dropped else None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = self._tag = local(name)
        if tag == "c":  # Without a reference, a cell or a row follows the one before.
            self._kind, self._parts, self._inside = attributes.get("t", "n"), {}, 0
            if place := _PLACE.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(place[2]) - 1, _column(place[1])
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self.hidden_rows += attributes.get("hidden") in ("1", "true")
        else:
            self._inside = self._inside or self._parser.CurrentByteIndex
            self._parts.setdefault(tag, "")

    def _text(self, text: str) -> None:
        if self._tag in self._parts:
            self._parts[self._tag] += text

    def _end(self, name: str) -> None:
        self._tag = ""
        if local(name) != "c" or not self._inside:
            return
        value = self._parts.get("v", self._parts.get("t", "")).strip()
        own = self._own_text(value)
        blank = own is None and (not value or (self._kind == "s" and value in self._blanks))
        if own is not None:
            self.cells[self._row, self._column] = own
        if not blank:
            self.height = max(self.height, self._row + 1)
            self.width = max(self.width, self._column + 1)
        if own is not None or blank:
            self._cuts.append((self._inside, self._parser.CurrentByteIndex))

    def _own_text(self, value: str) -> str | None:
        if self._kind == "e":
            return Unreadable(value, f"{self._name()} holds the error {value}")
        missing = value == "0" and self._stale or not value and self._kind != "str"
        if "f" in self._parts and self._kind != "inlineStr" and missing:
            text = "=" + self._parts["f"]
            cause = f"{self._name()} holds the formula {text!r}, which was never calculated"
            return Unreadable(text, f"{cause}; open the workbook and save it")
        if self._kind == "n" and (len(value) > 8 or "e" in value.lower()):
            if re.fullmatch(r"-?\d{10,}", value):
                return Exact(value)
            if re.fullmatch(r"-?[\d.]+(e[+-]?\d+)?", value.lower()) and abs(float(value)) >= HUGE:
                return cell_text(float(value))
        return None

    def _name(self) -> str:
        return f"the cell {cell_name(self._row, self._column)}"
