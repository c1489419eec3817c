"""The roles that a column can play, and the headers that suggest each."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ..._model.day.vehicle import COSTS
from ..cells.units import LOAD_UNITS, TIME_UNITS, words_of


class Role(NamedTuple):
    names: str  # whole headers, the likeliest first; without case, spaces, punctuation and units
    words: str = ""  # or else a pattern for the header's words, joined by spaces
    rule: str = ""


_WINDOW = "(time )?((time)?windows?|tw|(time)?slots?|appointment|appt|zeitfenster)"
_VISIT = "(deliver|delivery|arrive|arrival|visit|collect|collection|serve|service)"
_OPENS = "(start|starts|from|open|opens|begin|earliest|early|min|von|beginn)"
_CLOSES = "(end|ends|to|until|till|close|closes|latest|late|max|bis|ende)"
_THING = (
    "(job|order|stop|task|visit|ticket|booking|shipment|delivery|request|site|place|"
    "location|customer|client|auftrag)"
)
_LOADS = "(demand|load|weight|gewicht)"
#: A role that begins so is that of a row's second place.
DROP_OFF = "dropoff_"
_FIRST, _SECOND = (
    "(pick ?up|origin|from|start|source)",
    "(drop ?off|drop|destination|dest|to|end|delivery)",
)
_PLACE = {"lat": "lat|latitude", "lon": "lon|lng|long|longitude", "x": "x", "y": "y"}
_PLACE |= {"coordinates": "coordinates|coords|location|position", "node": "node"}
_VEHICLE = "(vehicle|van|truck|car|driver|technician|tech|engineer|crew|courier|carer|fahrzeug)"
_FEATURES = Role(
    "features equipment trade trades", rf"((required|{_VEHICLE}) )+(features?|equipment)", "crews"
)
#: The ends of the roles of a customer's further windows.
FURTHER = ("_2", "_3", "_4")
_TIMES = {
    "window_start": f"({_WINDOW} )?({_OPENS}|after)( time)?",
    "window_end": f"({_WINDOW} )?({_CLOSES}|by|deadline)( time)?",
    "service_time": "service( time)?|duration",
}

PLACE_ROLES = {
    "id": Role(
        "id customerid custid stopid orderid requestid placeid locationid identifier customerno "
        "custno customernumber number no nr name customername customer stop label",
        rf"(work |service )?{_THING} (id|no|nr|num|number|ref|reference|code)|"
        r"job|order|task|ticket|"
        r"auftrag|auftragsnummer|ref|reference",
    ),
    "type": Role("type types kind role stoptype placetype", r"\w+ type|typ"),
    "is_depot": Role("isdepot depot", "(is )?(a )?(depot|warehouse|hub)( flag)?"),
    "x": Role("x xcoord xcoordinate x1 xpos easting", "(pos|coord|coordinate|position) x"),
    "y": Role("y ycoord ycoordinate x2 ypos northing", "(pos|coord|coordinate|position) y"),
    "lat": Role("lat latitude", r"\w+ (lat|latitude)|(lat|latitude) (?!lon|lng)\w+|breitengrad"),
    "lon": Role(
        "lon lng long longitude",
        r"(?!lat)\w+ (lon|lng|longitude)|(lon|lng|longitude) (?!lat)\w+|langengrad",
    ),
    "coordinates": Role(
        "coordinates coords latlon latlng latlong lonlat lnglat gps position "
        "location geometry point "
        "geo geolocation latitudelongitude longitudelatitude koordinaten wkt",
        r"\w+ (coordinates|coords|location|position)",
    ),
    "node": Role("node nodeid roadnode osmid osmnode"),
    "request_time": Role(
        "requesttime requestedat requested request releasetime releasedate release ordertime "
        "orderedat calltime arrivaltime timestamp time",
        rf"(time )?({_THING} )?(created|creation|placed|placement|received|"
        r"ordered|booked|booking|called|"
        r"submitted|logged|reported|requested)( at| on| time| date time| timestamp)?|bestellzeit|"
        r"(order|request|call) (date time|datetime|timestamp)|date ?time|"
        r"time of (order|request|call)",
    ),
    "date": Role("date orderdate requestdate createddate day datum"),
    "service_time": Role(
        "servicetime service serviceduration serviceminutes duration dwelltime",
        rf"(time )?(on ?site|at (stop|site|customer))( time)?|({_THING}|est|"
        r"estimated|planned|work|unloading|"
        r"handling|service) (duration|length)|"
        r"(unloading|handling|stop|work) time|dwell|dauer|servicezeit",
    ),
    "setup_time": Role("setuptime setup", "(set ?up|parking) (time|duration)", "crews"),
    "mandatory": Role("mandatory required compulsory mustserve must", "is (mandatory|required)"),
    "optional": Role("optional"),
    "window_start": Role(
        "windowstart earliest notbefore opens open opening",
        rf"(delivery |service )?{_WINDOW} {_OPENS}( time)?|{_OPENS} (of )?{_WINDOW}|"
        r"earliest (time|start|arrival|delivery)( time)?|(open|opening|"
        rf"available) (time|from)|ready( time)?|{_VISIT} (from|after|not before)|time from",
        "windows",
    ),
    "window_end": Role(
        "windowend latest notafter closes close closing deadline",
        rf"(delivery |service )?{_WINDOW} {_CLOSES}( time)?|{_CLOSES} (of )?{_WINDOW}|"
        r"latest (time|start|arrival|delivery)( time)?|(close|closing|available) (time|"
        rf"until)|due( date| time| by)?|{_VISIT} (by|before|until|till|to|deadline)|time to",
        "windows",
    ),
    "window": Role(
        "window timewindow tw slot timeslot zeitfenster",
        rf"((delivery|service|preferred) )?{_WINDOW}|(opening|delivery|business) (hours|times)",
        "windows",
    ),
    "demand": Role(
        "demand load",
        rf"((total|gross|package|parcel|cargo|{_THING}) )?{_LOADS}|load (no )?1",
        "loads",
    ),
    "delivery": Role("delivery deliveries", "", "loads"),
    "pickup_id": Role("pickupid", "pick ?up (order |job |stop )?(id|no|ref)"),
    "value": Role("value prize profit score reward", "", "values"),
    "skills": Role("skills skill", "(required|needed) skills?|skills? (required|needed)", "skills"),
    "features": _FEATURES,
    "vehicle": Role(
        "vehicle assignedto assignee",
        rf"((assigned|required|fixed|only) (to )?)?{_VEHICLE}( id| no| name)?|assigned",
        "crews",
    ),
}
for _end, _ordinal in zip(("", *FURTHER), ("first", "second", "third", "fourth"), strict=True):
    _n = _end[1:] or "1"
    for _role, _side in ("window_start", _OPENS), ("window_end", _CLOSES), ("window", ""):
        _side = _side and f" {_side}( time)?"
        _words = f"{_WINDOW}{_side} {_n}|{_WINDOW} {_n}{_side}|{_ordinal} {_WINDOW}{_side}"
        _words += f"|(open )?{_side.strip()} {_n}" * bool(_side)
        _half = {"1": "open|morning", "2": "afternoon"}.get(_n)
        _words += f"|({_half}){_side}" * bool(_half and _side)
        _own = PLACE_ROLES.get(_role + _end, Role(_role.replace("_", "") + _n, "$^", "windows"))
        PLACE_ROLES[_role + _end] = _own._replace(words=f"{_own.words}|{_words}")
for _role, _words in (_PLACE | _TIMES).items():
    _own, _ends = (
        PLACE_ROLES[_role],
        "(pick ?up|origin|collect|collection)" if _role in _TIMES else _FIRST,
    )
    _second = "(drop ?off|deliver|delivery)" if _role in _TIMES else _SECOND
    PLACE_ROLES[_role] = _own._replace(
        words=f"{_own.words or '$^'}|{_ends} ({_words})|({_words}) {_ends}"
    )
    PLACE_ROLES[DROP_OFF + _role] = Role(
        (DROP_OFF + _role).replace("_", ""), f"{_second} ({_words})|({_words}) {_second}", _own.rule
    )
_MOST, _BREAK = "(max|maximum|most)( no| number)?( of)?( daily)?", "(lunch break|lunch|break|pause)"
_STOPS = "(stops|jobs|tasks|orders|visits|drops|deliveries|customers)"
_DUTY = "(duty|work|working|shift|route|tour)"
VEHICLE_ROLES = {
    "id": Role(
        "id vehicleid", rf"{_VEHICLE}( id| no| nr| number| name)?|name|plate|registration|no"
    ),
    "start": Role(
        "start startdepot", "start (location|place|at)|(home )?(depot|base)( id)?|home|from|origin"
    ),
    "end": Role(
        "end enddepot", "end (location|place|at)|finish|return( to| depot)?|to|destination"
    ),
    "shift_start": Role(
        "shiftstart",
        rf"(shift|work|available) {_OPENS}( time)?|{_OPENS}( time| of shift)?",
        "shifts",
    ),
    "shift_end": Role(
        "shiftend",
        rf"(shift|work|available) {_CLOSES}( time)?|({_CLOSES}|finish)( time| of shift)?",
        "shifts",
    ),
    "shift": Role("shift hours workinghours", "", "shifts"),
    "capacity": Role(
        "capacity",
        r"(max |load |weight )?(capacity|payload)|max (load|weight)|cap|kapazitat|capacity (no )?1|"
        "(vehicle )?capacity( units)?",
        "loads",
    ),
    "skills": Role("skills skill", "qualifications?|certifications?", "skills"),
    "reload": Role("reload reloaddepot", "(reload|refill)s?( at| point| location)?"),
    **{role: Role(role.replace("_", ""), "", "costs") for role in COSTS},
    "features": _FEATURES,
    "count": Role(
        "count quantity qty howmany anzahl",
        rf"(no|number) (of )?({_VEHICLE}s|available)|{_VEHICLE} count|num {_VEHICLE}s",
        "crews",
    ),
    "available": Role(
        "available availability active enabled",
        r"(is )?(available|active|working|on duty|in (service|use))( today)?|status",
        "crews",
    ),
    "unavailable": Role(
        "unavailable absent",
        "(is )?(off( road| sick)?|out of service|(on )?(leave|holiday|vacation|pto)|sick)( today)?",
        "crews",
    ),
    "speed": Role(
        "speed", r"((average|avg|mean|vehicle) )?speed( km h| kmh| kph| kmph| mph)?", "crews"
    ),
    "max_stops": Role("maxstops", rf"{_MOST} {_STOPS}( per day)?|{_STOPS} limit", "crews"),
    "max_distance": Role(
        "maxdistance range",
        rf"({_MOST} (route |travel )?(distance|range|mileage)|(battery )?range|distance limit)"
        rf"( in)?( km| mi| miles)?|{_MOST} (km|miles)",
        "crews",
    ),
    "max_duty": Role(
        "maxduty maxhours",
        rf"{_MOST} ({_DUTY}( time| duration| length)?|duration)|longest (day|duty|shift)",
        "crews",
    ),
    "break_start": Role("breakstart", rf"{_BREAK} {_OPENS}( time)?|earliest {_BREAK}", "crews"),
    "break_end": Role("breakend", rf"{_BREAK} {_CLOSES}( time)?|latest {_BREAK}", "crews"),
    "break": Role("breakwindow lunchwindow", _BREAK, "crews"),
    "break_time": Role("breaktime", rf"{_BREAK}( (duration|length|time))?", "crews"),
}
#: A role that begins so is that of the place where a vehicle ends.
END = "end_"
for _role, _words in _PLACE.items():
    _words = _words.replace("|location|position", "")
    for _end, _which in ("", "(start|home|depot|base|origin)"), (END, "(end|finish|destination)"):
        _pattern = f"{_which} ({_words})|({_words}) {_which}" + f"|{_words}" * (not _end)
        VEHICLE_ROLES[_end + _role] = Role((_end + _role).replace("_", ""), _pattern, "crews")
#: The header of a column whose words may be ranks.
RANKING = re.compile(r"(\w+ )?(priority|prio|urgency|importance|prioritat)( level| class)?")


def plain(title: str) -> str:
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", title[:200].casefold())


@lru_cache(maxsize=4096)
def _forms(title: str) -> tuple[str, str, str]:
    words = words_of(re.sub(r"[(\[].*?[)\]]", " ", title[:200]))
    if len(words) > 1 and (words[-1] in TIME_UNITS or words[-1] in LOAD_UNITS):
        words = words[: -2 if words[-2] == "in" else -1]
    elif len(words) > 1 and len(words[0]) > 3 and words[0] in TIME_UNITS:
        words = words[words[0] != "second" :]  # As in "Second window", that is no unit.
    return plain(title), "".join(words), " ".join(words)


def rank(title: str, role: Role) -> int | None:
    """The lower, the better the header fits. Below `len(names)` it is one of them to the letter."""
    whole, bare, words = _forms(title)
    names = role.names.split()
    if whole in names:
        return names.index(whole)
    if bare in names:
        return len(names) + names.index(bare)
    return 2 * len(names) if role.words and re.fullmatch(role.words, words) else None


def is_named(title: str, role: str) -> bool:
    """Whether a header is one of a role's own names, and not just like them."""
    return plain(title) in PLACE_ROLES[role].names.split()


def candidates(titles: list[str], roles: Mapping[str, Role]) -> dict[str, list[int]]:
    """For each role that has any, the columns that might play it, the likeliest first."""
    worded = [(index, title) for index, title in enumerate(titles) if _LETTER.search(title)]
    found = {
        name: sorted((r, index) for index, title in worded if (r := rank(title, role)) is not None)
        for name, role in roles.items()
    }
    return {name: [index for _, index in ranked] for name, ranked in found.items() if ranked}


_LETTER = re.compile(r"[^\W\d_]")
