"""No sheet is misread in silence. Any warning that a test does not expect fails it."""

import datetime
import io
import json
import math

import networkx as nx
import openpyxl
import pytest
import xlsxwriter

import deap_dvrp as dvrp

pytestmark = pytest.mark.filterwarnings("error")
DAY = {"day_start": "08:00"}


def read(header, *rows, **options):
    """A depot, and then a customer for each row of further cells."""
    lines = [
        f"id,type,x,y,{header}",
        "D,depot,0,0",
        *(f"c{n},,{n + 1},0,{row}" for n, row in enumerate(rows)),
    ]
    return dvrp.read_instance(io.StringIO("\n".join(lines) + "\n"), **options)


def text(content, **options):
    return dvrp.read_instance(io.StringIO(content), **options)


@pytest.mark.parametrize(
    ("header", "row", "options", "expected"),
    [
        ("Booked on,Minutes on site", "09:00,20", DAY, {"request_time": 60, "service_time": 20}),
        (
            "orderCreatedAt,visit_duration_secs",
            "9 am,90",
            DAY,
            {"request_time": 60, "service_time": 1.5},
        ),
        ("Service,Duration [hrs]", "Repair,0.5", DAY, {"service_time": 30}),
        ("duration", "1h 15m", DAY, {"service_time": 75}),
        ("duration", "1h30", DAY, {"service_time": 90}),
        ("request (s),duration (s)", "300,60", {}, {"request_time": 300, "service_time": 60}),
        (
            "request (h),duration (s)",
            "2,60",
            {"time_unit": "min"},
            {"request_time": 120, "service_time": 1},
        ),
        (
            "TW from,TW to,Weight (kg)",
            "9:00,10:30,1.5 t",
            DAY,
            {"window_start": 60, "window_end": 150, "demand": 1500},
        ),
        ("Time slot", "09:00 - 11:00", DAY, {"window_start": 60, "window_end": 180}),
        (
            "Time window",
            "22:00-02:00",
            {"day_start": "20:00"},
            {"window_start": 120, "window_end": 360},
        ),
        ("Ready time,Due date", "5,9", {}, {"window_start": 5, "window_end": 9}),
        ("Required skills,demand", '"gas, lift",n/a', {}, {"skills": ("gas", "lift"), "demand": 0}),
        ("Date,Time", "1.3.2026,16:00", {"day_start": "2026-03-02T08:00"}, {"request_time": 0}),
        (
            "Date,Time",
            '"Mar 3, 2026",9:00',
            {"day_start": "2026-03-02T08:00"},
            {"request_time": 1500},
        ),
        ("Date,Time", "46084,9:00", {"day_start": "2026-03-02T08:00"}, {"request_time": 1500}),
        ("Time", "Tue 3-Mar-26 9:00", {"day_start": "2026-03-02T08:00"}, {"request_time": 1500}),
        ("Time", "0930", DAY | {"units": {"request_time": "clock"}}, {"request_time": 90}),
        ("Time", "9.3", DAY | {"units": {"request_time": "clock"}}, {"request_time": 90}),
        ("Time", "0.375", DAY | {"units": {"request_time": "day"}}, {"request_time": 60}),
        (
            "Time",
            "1790000000",
            {"day_start": "16:00+02:00"},
            {"request_time": pytest.approx(40 / 3)},
        ),
        (
            "Time",
            "9:00",
            DAY | {"columns": {"window_start": "time"}},
            {"request_time": 0, "window_start": 60},
        ),
        ("Time", "9:00", {"columns": {"request_time": None}}, {"request_time": 0}),
        ("Priority", "Urgent", {"values": {"low": 1, "urgent": 5}}, {"value": 5}),
        ("demand,value", "3,4", {"rules": "values"}, {"demand": 0, "value": 4}),
    ],
)
def test_columns_and_units(header, row, options, expected):
    (customer,) = read(header, row, **options).customers
    assert {name: getattr(customer, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("header", "rows", "options", "said"),
    [
        ("Priority", ["1"], {}, "'Priority' is not used.*--column value="),
        ("Pallets,Boxes", ["2,3"], {}, "--column demand='Pallets'"),
        ("Promised", ["10:00"], DAY, "--column request_time='Promised'"),
        ("value", ["gold"], {}, "'value' is not used.*--values"),
        ("request (h),duration (s)", ["2,60"], {}, "several units.*converted to h.*--time-unit"),
        ("value", ["0"], {}, "only zeros"),
        ("window_end", ["10:00"], {}, "--day-start"),
        ("ready", ["10"], {}, "request time or a window"),
        ("Time", ["9.30", "14.15"], DAY, "clock times.*--unit request_time=clock"),
        ("Time", ["930", "1415"], DAY, "clock times"),
        ("Time", ["0.4", "0.55"], DAY, "parts of a day"),
        ("Time", ["1790000000000"], {}, "Unix timestamps"),
        (
            "Date,Time",
            ["2026-03-01,16:00", "2026-03-02,9:00"],
            DAY,
            "time 0 is taken to be 2026-03-02",
        ),
    ],
)
def test_doubt_is_spoken(header, rows, options, said):
    with pytest.warns(UserWarning, match=said):
        read(header, *rows, **options)


@pytest.mark.parametrize(
    ("header", "rows", "options", "cause"),
    [
        (
            "from,to",
            ["14,12"],
            {"columns": {"window_start": "from", "window_end": "to"}},
            "line 3: .*closes at 12, before it opens",
        ),
        (
            "demand",
            ["1", "two"],
            {"columns": {"demand": "demand"}},
            "line 4: demand must be a finite number",
        ),
        ("Prio", ["low", "soon"], {"values": {"low": 1}}, "line 4: .*not 'soon'"),
        ("a", ["1"], {"columns": {"demand": "b"}}, "no column is called 'b'"),
        ("a", ["1"], {"columns": {"weight": "a"}}, "role must be one of"),
        ("a", ["1"], {"sheet": "Monday"}, "no workbook"),
    ],
)
def test_contradictions_name_their_line(header, rows, options, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        read(header, *rows, **options)


def test_the_account_and_the_details():
    instance = read("Duration (h),Address", "1,=1 Main St", **DAY)
    assert str(instance.account).splitlines()[1:] == [
        "  columns: id, type, x, y, service_time = 'Duration (h)' (h)",
        "  handed on as text: 'Address'",
    ]
    assert instance.details == {"c0": {"Address": "=1 Main St"}}
    assert read("Address", "x", details=False).details == {}


def test_the_values_decide_among_ids():
    rows = "depot,A,1,Yard,0,0\nrepair,B,7,Shop,1,0\ndelivery,C,7,Shop,2,0\n"
    assert [p.id for p in text("type,Ticket,Customer no,Name,x,y\n" + rows).places] == list("ABC")
    with pytest.warns(UserWarning, match="numbered from 1"):
        assert text("kind,a,Zip,Name,x,y\n" + rows, depot="Yard").depot == "1"
    with pytest.raises(dvrp.InputError, match="line 2: type must be depot"):
        text("type,x,y\ndepto,0,0\n")


@pytest.mark.parametrize("cell", ['"48.2, 16.3"', "48.2 16.3", '"48.2,16.3"', "POINT (16.3 48.2)"])
def test_one_cell_with_both_degrees(cell):
    instance = text(f"id,type,GPS\nD,depot,{cell}\nc,,48.3 16.3\n")
    assert instance.leg_times(["D", "c"]) == [pytest.approx(11_119.5, abs=0.1)]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("lat,lon\n51.5,-0.1\n51.6,-0.2\n0,0\n51.4,-0.1", "'3' in line 4.*geocode"),
        ("lat,lon\n51.5,7.1\n7.2,51.6\n51.4,7.1", "'2' in line 3.*swapped"),
        ("lat,lon,Time on site\n51.5,7.1,\n51.4,7.1,5", "--speed is needed"),
        ("x,y\n7.1,51.5\n7.2,51.6", "look like degrees.*--column lon='x'"),
    ],
)
def test_doubtful_places(table, said):
    with pytest.warns(UserWarning, match=said):
        text(table + "\n", depot="1")


def book(fill):
    made, content = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["id", "type", "x", "y", "time"],
        ["D", "depot", 0, 0],
        ["a", "", 1, 0],
        ["b", "", 2, 0],
    ):
        made.active.append(row)
    fill(made, made.active)
    made.save(content)
    return io.BytesIO(content.getvalue())


def test_hidden_sheets_merged_cells_and_times_past_midnight():
    def fill(made, old):
        old.sheet_state, new = "hidden", made.copy_worksheet(old)
        new.title, new.sheet_state = "Night", "visible"
        new["E3"] = datetime.timedelta(hours=24, minutes=30)
        new["E3"].number_format = "hh:mm"
        new.merge_cells("E3:E4")

    instance = dvrp.read_instance(book(fill), day_start="20:00")
    assert (instance.account.sheet, [c.request_time for c in instance.customers]) == (
        "Night",
        [270, 270],
    )
    assert dvrp.read_instance(book(fill), sheet="sheet").customers[0].request_time == 0
    with pytest.raises(dvrp.InputError, match="no sheet 'Day'.*'Night'"):
        dvrp.read_instance(book(fill), sheet="Day")


def test_formulas_without_a_result_and_errors_are_refused_where_they_matter():
    for cell, value, cause in ("E3", "=1+1", "E3.*never calculated"), ("E4", "#N/A", "E4.*#N/A"):
        with pytest.raises(dvrp.InputError, match=cause):
            content = book(lambda _, sheet, c=cell, v=value: sheet.__setitem__(c, v))
            dvrp.read_instance(content, columns={"request_time": "time"})
    dvrp.read_instance(book(lambda _, sheet: sheet.__setitem__("F3", "=1+1")))
    with pytest.raises(dvrp.InputError, match="reaches to XFD1048576"):
        dvrp.read_instance(book(lambda _, sheet: sheet.__setitem__("XFD1048576", 1)))
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["x", "y"])
        sheet.write_row(1, 0, [0, "=1+1"])
    with pytest.raises(dvrp.InputError, match="B2"):
        dvrp.read_instance(io.BytesIO(content.getvalue()), depot="1")


def legs(matrix, places="id,type\nD,depot\na,\nb,\n", **options):
    return text(places, matrix=io.StringIO(matrix), **options).leg_times(list("DabDbaDD"))


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1,2\n1,0,3\n2,3,0\n",
        "0\n1,0\n2,3,0\n",
        ",D,a,b\nD,inf,1,2\na,1,x,3\nb,2,3,9999\n",
        ",D,a,b\nD,,1,2\na,,,3\nb,,,\n",
        ",D,a,b\nD,0\na,1,0\nb,2,3,0\n",
        ",D,a,b,Remarks\nD,0,1,2,ferry\na,1,0,3,\nb,2,3,0,toll\n",
        ",D,isle,a,b\nD,0,?,1,2\nisle,,0,,\na,1,NA,0,3\nb,2,,3,0\n",
        "D,a,b\nD,0,1,2\na,1,0,3\nb,2,3,0\n",
        "D,a,b\n0,1,2\n1,0,3\n2,3,0\n",
        "b,a,D,\n2,1,0,D\n3,0,1,a\n0,3,2,b\n",
        ",d,A,B\nD,0,1,2\na,1,0,3\nb,2,3,0\n",
        ",1,2,3\n1,0,1,2\n2,1,0,3\n3,2,3,0\n",
        "D,0,2,1\nb,2,0,3\na,1,3,0\n",
        "from,to,time\nD,a,1\nD,b,2\na,b,3\n",
        "Origin ID,km,Dest ID,Time\nD,9,a,1\na,9,D,1\nD,9,b,2\nb,9,D,2\na,9,b,3\nb,9,a,3\n",
        "D,a,1\na,D,1\nD,b,2\nb,D,2\na,b,3\nb,a,3\n",
    ],
)
def test_forms_of_a_matrix(matrix):
    assert legs(matrix) == [1, 3, 2, 2, 3, 1, 0]


@pytest.mark.parametrize(
    "matrix",
    [
        "seconds,D,a,b\nD,0,60,120\na,60,0,180\nb,120,180,0\n",
        "Travel times (s)\n,D,a,b\nD,0,60,120\na,60,0,180\nb,120,180,0\n",
        "from,to,duration_sec\nD,a,60\nD,b,120\na,b,180\n",
    ],
)
def test_the_unit_that_a_matrix_names_counts(matrix):
    assert legs(matrix, **DAY) == [1, 3, 2, 2, 3, 1, 0]


def test_a_matrix_can_have_the_depot_and_tell_the_ids():
    matrix, times = ",D,a,b\nD,0,1,2\na,1,0,3\nb,2,3,0\n", [1, 3, 2, 2, 3, 1, 0]
    assert legs(matrix, "id\na\nb\n", depot="D") == times
    assert legs(matrix, "Owner,Stall\nAnn,a\nBo,b\nCy,D\n", depot="D") == times
    with pytest.warns(UserWarning, match="'D' is taken for the depot"):
        assert legs(matrix, "id\na\nb\n") == times
    with pytest.raises(dvrp.InputError, match="line 3: a second time from 'D' to 'a'"):
        legs("from,to,time\nD,a,1\nD,a,2\n")


def test_a_depot_may_lie_south_of_the_equator(cli, tmp_path):
    (tmp_path / "day.csv").write_text("id,lat,lon\na,-33.88,151.21\n")
    code, out, _ = cli("check", "day.csv", "--depot", "-33.87,151.20")
    assert code == 0 and "-33.87, 151.2" in out


def test_osrm_answers_are_seconds_in_the_order_of_the_rows():
    answer = json.dumps({"code": "Ok", "durations": [[0, 60, 120], [60, 0, None], [120, 180, 0]]})
    with pytest.warns(UserWarning, match="will not be driven, such as 'a' to 'b'"):
        assert legs(answer, **DAY) == [1, math.inf, 2, 2, 3, 1, 0]
    ends_first = "id,type\nb,end\na,\nD,depot\n"
    assert legs("0,3,2\n3,0,1\n2,1,0\n", ends_first) == [1, 3, 2, 2, 3, 1, 0]


@pytest.mark.parametrize("crs", ["EPSG:4258", 'GEOGCRS["ETRS89"]', "epsg:4326"])
def test_roads_in_seconds_with_a_dead_end(tmp_path, crs):
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2)], crs=crs)
    nx.set_node_attributes(
        graph, {n: {"x": 8 + x, "y": 50} for n, x in enumerate([0, 0.01, 0.011])}
    )
    nx.set_edge_attributes(graph, 90, "travel_time")
    nx.write_graphml(graph, tmp_path / "roads")
    table = "id,type,lat,lon\nD,depot,50,8\nc,,50,8.011\n"
    instance = text(table, roads=tmp_path / "roads", weight="travel_time", **DAY)
    assert instance.leg_times(["D", "c", "D"]) == [1.5, 1.5]


def test_a_fleet_table():
    instance = read("Demand (kg),Skills", "5,Gas", **DAY)
    table = "Driver;Depot;Start;End;Payload (t);Skills\nAda;d;9:00;17:00;1,5;gas\nBo;;;;;\n"
    assert dvrp.read_fleet(io.StringIO(table), instance) == [
        dvrp.Vehicle("Ada", "D", "", 60, 540, 1500, "Gas"),
        dvrp.Vehicle("Bo"),
    ]
    assert dvrp.read_fleet(io.StringIO(table), instance, rules="none")[0] == dvrp.Vehicle(
        "Ada", "D", skills="*"
    )
    named = {"start": "Depot", "capacity": "Payload (t)"}
    for old, new, cause in (
        ("Bo;", "Bo;Hut", "line 3.*'Hut' is no depot"),
        ("1,5", "-1", "line 2: capacity"),
    ):
        with pytest.raises(dvrp.InputError, match=cause):
            dvrp.read_fleet(io.StringIO(table.replace(old, new)), instance, columns=named)


def test_benchmark_files_give_their_rules():
    solomon = text(
        "T\n\nVEHICLE\nNUMBER CAPACITY\n 2 50\n\nCUSTOMER\nCUST NO.  XCOORD. YCOORD.\n\n0 0 "
        "0 0 0 900 0\n1 3 4 5 20 60 10\n"
    )
    vrp = (
        "DIMENSION: 2\nCAPACITY: 50\nSERVICE_TIME: 10\nEDGE_WEIGHT_TYPE: "
        "EUC_2D\nNODE_COORD_SECTION\n00 0 0\n01 3 4\n"
        "DEMAND_SECTION\n0 0\n1 5\nTIME_WINDOW_SECTION\n0 0 900\n1 20 60\nDEPOT_SECTION\n0\n-1\nEOF"
    )
    assert solomon.customers == (dvrp.Place("1", 0, 10, True, 20, 60, 5),)
    assert text(vrp, rules="all").places == solomon.places
    assert (
        dvrp.Dispatcher(text(vrp, rules="all")).vehicles[0].shift_end == 900
        and solomon.capacity == 50
    )
    with pytest.warns(UserWarning, match="--rules"):
        assert text(vrp).customers == (dvrp.Place("1", 0, 10, True),)
    with pytest.warns(UserWarning, match="vrplib takes a thousand times"):
        assert text(vrp.replace("EUC", "EXACT"), rules="all").leg_times(["0", "1"]) == [5]
