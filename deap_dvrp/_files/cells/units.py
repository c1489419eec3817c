"""Units of time, distance and load, as headers and cells state them."""

from __future__ import annotations

import re
import unicodedata

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0}
DAY_UNITS = ("s", "min", "h")
#: These count from midnight.
OF_DAY = {"second-of-day": "s", "minute-of-day": "min", "hour-of-day": "h"}
#: Beside units, a column of numbers can hold clock times such as 9.30 or 0930, or Unix times.
UNIT_CHOICES = (*SECONDS, "clock", "unix", *OF_DAY)
METRES = {
    word: size
    for size, names in (
        (1.0, "m metre metres meter meters"),
        (1000.0, "km kilometre kilometres kilometer kilometers"),
        (1609.344, "mi mile miles"),
    )
    for word in names.split()
}
#: In metres per second.
SPEEDS = {"km/h": 1 / 3.6, "mph": 1609.344 / 3600, "m/s": 1.0, "m/min": 1 / 60}
_SPEED_WORDS = {
    "km/h": "km hr?|kmh|kp?mph|kph|km per hour",
    "mph": "mph|mi(les)? (per )?h(our)?",
    "m/s": "m s",
    "m/min": "m min",
}
_TIME_WORDS = {
    "ms": "ms msec millis milliseconds",
    "s": "s sec secs second seconds sek sekunden",
    "min": "m min mins minute minutes minuten mn",
    "h": "h hr hrs hour hours std stunden",
    "day": "d day days",
}
_LOAD_WORDS = {
    "g": "g gram grams",
    "kg": "kg kgs kilo kilos kilograms",
    "lb": "lb lbs pounds",
    "t": "t ton tons tonne tonnes",
}
CUBIC_METRES = {"m3": 1.0, "l": 0.001, "ft3": 0.028316846592}
_VOLUME_UNITS = {
    "m3": r"\bm ?3\b|\bcbm\b|cubic met",
    "l": r"\b(l|ltr|litres?|liters?)\b",
    "ft3": r"\bft ?3\b|\bcu ?ft\b|cubic f",
}
TIME_UNITS = {word: unit for unit, names in _TIME_WORDS.items() for word in names.split()}
LOAD_UNITS = {word: unit for unit, names in _LOAD_WORDS.items() for word in names.split()}
CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|chf)\b", re.IGNORECASE)
BRACKETS = re.compile(r"[(\[（](.*?)[)\]）]")
_AMOUNT = re.compile(r"([+-]?[\d.,]*\d)\s*([^\W\d]*)\.?\s*")


def words_of(title: str) -> list[str]:
    """Without case and accents. "JobID2" has three."""
    text = unicodedata.normalize("NFKD", title[:200].replace("#", " no "))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[\u0300-\u036f]", "", text))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def header_unit(title: str, units: dict[str, str] = TIME_UNITS) -> str | None:
    """The unit in "Duration (h)", "service_secs" or "Minutes on site"."""
    if ":" in title.rstrip(": "):  # a pattern, such as h:mm
        return None
    inside = words_of(" ".join(BRACKETS.findall(title[:200])))
    words = [word for word in words_of(title) if word != "day"]
    words = inside + words[-1:] + [word for word in words if len(word) > 3]
    return next((units[word] for word in words if word in units), None)


def speed_unit(text: str) -> str | None:
    words = " ".join(words_of(text))
    return next((u for u, own in _SPEED_WORDS.items() if re.search(rf"\b({own})\b", words)), None)


def volume_unit(text: str) -> str | None:
    words = " ".join(words_of(text))
    return next((unit for unit, own in _VOLUME_UNITS.items() if re.search(own, words)), None)


def amounts(cell: str, units: dict[str, str] = TIME_UNITS) -> list[tuple[str, str]]:
    """The numbers and units in "30 min", "1h 30m" or "1h30"; none in any other text."""
    text = cell.casefold().removeprefix("pt")
    parts = _AMOUNT.findall(text) if len(text) < 40 and not _AMOUNT.sub("", text) else []
    found = [(amount, units.get(word, word)) for amount, word in parts]
    if len(found) == 2 and (found[0][1], found[1][1]) == ("h", ""):
        found[1] = found[1][0], "min"
    return found if all(unit in units for _, unit in found) else []
