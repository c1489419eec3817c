"""A table as people save it gives the same instance as the clean one."""

import datetime
import gzip
import re

import openpyxl
import pytest

import deap_dvrp as dvrp
from deap_dvrp._model.day.instance import instance_to_json

CLEAN = """id,type,x,y,request_time,service_time,mandatory
Hof,depot,0.5,0,0,0,no
Müller,customer,3,4.25,0,2,yes
007,customer,-1200,1,90,1.5,no
"""
COMMAS = CLEAN.replace(",", ";").replace(".", ",")
MATRIX = ",Hof,Müller,007\nHof,0,1.5,2\nMüller,3,0,4\n007,5,6,0\n"


@pytest.fixture
def read(tmp_path):
    def write(name, content):
        if isinstance(content, openpyxl.Workbook):
            content.save(tmp_path / name)
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def reading(content, matrix=None, **options):
        return dvrp.read_instance(
            write("places", content),
            matrix=None if matrix is None else write("times", matrix),
            **options,
        )

    return reading


def same(a, b):
    return instance_to_json(a) == instance_to_json(b)


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    return book


def test_the_clean_table(read):
    instance = read(CLEAN)
    assert instance.customers == (
        dvrp.Place("Müller", 0, 2, True),
        dvrp.Place("007", 90, 1.5, False),
    )
    assert (instance.depot, instance.end_depot) == ("Hof", "Hof")
    assert instance.leg_times(["Hof", "Müller"]) == [(2.5**2 + 4.25**2) ** 0.5]


FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "mac lines": lambda text: text.replace("\n", "\r"),
    "no last line end": str.strip,
    "bars and spaces": lambda text: text.replace(",", " | "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d)\.(\d+)", r'"\1,\2"', text),
    "sep line": lambda text: "sep=:\n" + text.replace(",", ":"),
    "title and empty rows": lambda text: "Monday, week 3\n\n" + text.replace("\n", "\n,,,\n"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xlsx": lambda text: workbook(
        [
            [float(c) if re.fullmatch(r"(?!00)[-\d.]+", c) else c for c in line.split(",")]
            for line in text.splitlines()
        ]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_table_and_matrix(read, form):
    assert same(read(FORMS[form](CLEAN)), read(CLEAN))
    assert same(read(CLEAN, FORMS[form](MATRIX)), read(CLEAN, MATRIX))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(
            "id,type,x,y,request_time,service_time,mandatory",
            " Customer ID ,KIND,X,Y,Release Time (min),Duration,Required?",
        ),
        CLEAN.replace("\n", ",remark\n"),
        CLEAN.replace("yes", "TRUE").replace(",no", ",0").replace("depot", "Depot"),
        CLEAN.replace("0,0,0,no", "0,,,").replace("0,2,yes", ",2,"),
        CLEAN.replace("-1200", '"-1,200"'),
        COMMAS.replace("-1200", "-1.200"),
    ],
)
def test_spellings(read, content):
    assert same(read(content), read(CLEAN))


def test_code_pages(read):
    with pytest.warns(UserWarning, match="cp1252"):
        assert same(read(CLEAN.encode("cp1252")), read(CLEAN))
    russian = CLEAN.replace("Müller", "Иванов").encode("cp1251")
    with pytest.raises(dvrp.InputError, match="line 3.*--encoding"):
        read(russian)
    assert read(russian, encoding="cp1251").customers[0].id == "Иванов"


@pytest.mark.parametrize(
    ("time", "start"),
    [
        ("90", "08:00"),
        ("9:30", "08:00"),
        ("1:00:00 PM", "11:30"),
        ("2026-03-02 09:30:00", "08:00"),
        ("02.03.2026 09:30", "8:00"),
        ("3/2/2026 9:30 AM", "8:00"),
        ("2026-03-03T00:30", "2026-03-02T23:00"),
        ("2026-03-02T08:30Z", "2026-03-02T08:00+01:00"),
    ],
)
def test_clock_times_and_timestamps(read, time, start):
    assert read(CLEAN.replace("90", time), day_start=start).places == read(CLEAN).places


def test_workbook_cells_that_are_times_and_truths(read):
    rows = [["id", "x", "y", "request time", "service time", "mandatory"], [1.0, 0, 0]]
    rows += [[2, 1.234, 0, datetime.time(9, 30), datetime.timedelta(minutes=5), True]]
    assert read(workbook(rows), depot="1", day_start="9:00").customers == (
        dvrp.Place("2", 30, 5, True),
    )
    with pytest.raises(dvrp.InputError, match="line 4.*'=A1'"):
        read(workbook([*rows, [3, 0, 0, "=A1"]]), depot="1", day_start="9:00")


def test_depots_by_id(read):
    instance = read("name,x,y\na,0,0\nb,1,1\nc,2,2\n", depot="c", end_depot="a")
    assert (instance.depot, instance.end_depot, len(instance.customers)) == ("c", "a", 1)


def test_the_authors_three_formats_agree(read):
    minimal = read("1,6.5,8,0\n2,1,2,0\n3,9,7,55.5\n")
    full = (
        "ID,X,Y,Request.time,Types,lower,upper\n1,6.5,8,0,depot,0,9\n"
        "2,1,2,0,depot,0,9\n3,9,7,55.5,customer,0,9\n"
    )
    netgen = (
        "NAME: t\nDIMENSION: 2\nN_NODES: 1\nN_DEPOTS: 2\nDATA_SECTION\n"
        "x1,x2,types,arrival.time\n6.5,8,depot,0\n1,2,depot,0\n9,7,node,55.5\n"
    )
    assert same(read(full), minimal) and same(read(netgen), minimal)
    assert (minimal.end_depot, minimal.customers) == ("2", (dvrp.Place("3", 55.5),))
    with pytest.raises(dvrp.InputError, match="line 3.*N_NODES.*cut off"):
        read(netgen.replace("N_NODES: 1", "N_NODES: 2"))


def test_latitudes_need_a_speed_if_there_are_times(read):
    table = "id,type,Longitude,Latitude,service\nd,depot,10,0,0\nc,customer,10,1,5\n"
    assert read(table, speed=1000).leg_times(["d", "c"]) == [pytest.approx(111.195, abs=1e-3)]
    with pytest.raises(dvrp.InputError, match="--speed"):
        read(table)


def test_matrix_goes_from_row_to_column_in_any_order(read):
    shuffled = "from,007,x,Hof,Müller\nMüller,4,9,3,\nx,9,0,9,9\n007,-,9,5,6\nHof,2,9,0,1.5\n"
    instance = read("id,type\nHof,depot\nMüller,\n007,\n", shuffled)
    assert instance.leg_times(["Hof", "Müller", "007", "Hof", "Hof"]) == [1.5, 4, 5, 0]


def test_matrix_ids_match_however_their_accents_are_stored(read):
    assert same(read(CLEAN, MATRIX.replace("ü", "u\u0308")), read(CLEAN, MATRIX))


def test_an_open_decimal_mark_is_asked_for(read):
    table = "id;type;x;y\nd;depot;0;0\nc;;1,250;0\n"
    with pytest.raises(dvrp.InputError, match="line 3: x '1,250' may mean 1.25 or 1250"):
        read(table)
    assert read(table, decimal=",").leg_times(["d", "c"]) == [1.25]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (CLEAN.replace("007", "Hof"), {}, "places, line 4: the id 'Hof' is repeated"),
        (CLEAN.replace("4.25", "NaN"), {}, "line 3: y must be a finite number, not 'NaN'"),
        (CLEAN.replace("90", "-5"), {}, "line 4: request_time must be at least 0, not '-5'"),
        (CLEAN.replace("yes", "maybe"), {}, "line 3: mandatory must be yes or no, not 'maybe'"),
        (CLEAN.replace("depot", "customer"), {}, "no depot"),
        (CLEAN, {"depot": "Hut"}, "'Hut'"),
        (CLEAN.replace("4.25", "4,25"), {}, "line 3: more than 7 cells"),
        (CLEAN[:-8], {}, "line 4: the file is cut off"),
        (CLEAN.replace("007", '"007'), {}, "line 4: a quote is never closed"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], {}, "cut off"),
        ("", {}, "empty"),
        (CLEAN + "Total,sum,9,9,9,9,\n", {}, "line 5: 'Total' looks like a row of totals"),
        (CLEAN.encode().replace(b"007", b"\xe9"), {}, "line 4: the file is UTF-8 but for a byte"),
        ("hello\nworld\n", {}, "line 1: expected a header"),
        (CLEAN.replace("90", "9:30"), {}, "line 4: request_time '9:30'.*--day-start"),
        (CLEAN.replace("90", "1:30"), {"day_start": "22:00"}, "line 4.*next day"),
        (
            CLEAN.replace("90", "2/3/2026 9:30").replace(",0,2,", ",1/3/2026 9:00,2,"),
            {"day_start": "8:00"},
            "day first or month first",
        ),
        (
            CLEAN,
            {"matrix": MATRIX.replace("007", "8")},
            "times, line 1: the matrix has no column for '007'",
        ),
        (CLEAN, {"matrix": MATRIX[:-10]}, "not square, or cut off: no row for '007'"),
        (CLEAN, {"matrix": MATRIX.replace("3,0,4", "3,0")}, "times, line 3: 2 times for 3 columns"),
        (
            CLEAN,
            {"matrix": MATRIX.replace("6", "far")},
            "times, line 4: the time to 'Müller'.*'far'",
        ),
        (
            "id,type,x,y\n" + "a,depot,0,0\n" * 101_000,
            {},
            "line 100004: the limit is 100,000 customers",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_names_file_line_and_value(read, content, options, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("pack", "cause"), [(bytes, "has 9,000 bytes"), (gzip.compress, "unpacks to more")]
)
def test_size_limits(read, monkeypatch, pack, cause):
    monkeypatch.setattr("deap_dvrp._files.reader.MAX_INSTANCE_BYTES", 5000)
    with pytest.raises(dvrp.InputError, match=cause):
        read(pack(b"a" * 9000))


def test_a_misspelt_column_is_pointed_out(read):
    with pytest.warns(UserWarning, match="'reqest_time' is not used: did you mean request_time"):
        read(CLEAN.replace("request", "reqest"))
