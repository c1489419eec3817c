"""A guess at a column never refuses a table, and never becomes an absurd rule."""

import io
import math
import re
import shlex
import warnings

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp._model.day.load import amounts

from .test_meaning import DAY, read, text

pytestmark = pytest.mark.filterwarnings("error")


def rules(day):
    return [(c.window_start, c.window_end, c.demand, c.value, c.skills) for c in day.customers]


@pytest.mark.parametrize(
    ("header", "rows", "options", "said"),
    [
        ("weight", ["2.5", "n/a", "heavy"], {}, "line 5.*'heavy'"),
        ("latest", ["1", "0", "1"], {}, "only 0 and 1"),
        ("deadline", ["0.5", "1.5", "2"], {}, "before a vehicle can come"),
        ("score", ["-1", "4"], {}, "line 3"),
        ("Skill", ["yes", "no"], {}, "only yes and no"),
        ("open,close", ["30,20"], {}, "closes at 20, before it opens at 30"),
        ("Time slot", ["9-11", "9-11", "soon"], DAY, "line 5.*'soon'"),
        ("Created at", ["2/3/2026 9:00", "3/2/2026 9:00"], DAY, "day first or month first"),
    ],
)
def test_a_column_that_does_not_fit_is_left_out(header, rows, options, said):
    with pytest.warns(UserWarning, match=f"is not used: .*{said}"):
        day = read(header, *rows, **options)
    assert set(rules(day)) == {(0, math.inf, 0, 1, ())}
    assert day.account.left_out == header.split(",") == list(day.details["c0"])


def test_one_bad_cell_among_many_costs_only_itself():
    with pytest.warns(UserWarning, match="line 13.*'tbc'; so 'Weight' counts as empty there"):
        day = read("Weight", *["4"] * 10, "tbc")
    assert [c.demand for c in day.customers] == [4] * 10 + [0]
    with pytest.raises(dvrp.InputError, match="line 13.*'tbc'"):
        read("Weight", *["4"] * 10, "tbc", columns={"demand": "Weight"})


HEADERS = """value|Priority|weight|demand|delivery|pallets|latest|open|Due date|window_start|
window_end|Time slot|Deliver by|window_start_2|skills|Driver|pickup_id|to x|to y|dest lat|dest lon|
location|date|Created at|Minutes on site|time|Job type|is_depot|Pickup weight|Delivery weight"""
CELLS = (
    "0|1|40|-3|yes|High|09:00|23:00|9-11|2026-03-01|1,234|48.2, 16.3|c0|5 min|3 kg||1e200|[1, 2]"
)


@settings(max_examples=150)
@given(st.data())
def test_no_further_column_refuses_a_table(data):
    titles = st.sampled_from(HEADERS.replace("\n", "").split("|"))
    header = data.draw(st.lists(titles, min_size=1, max_size=4, unique=True))
    cell = st.sampled_from([f'"{cell}"' for cell in CELLS.split("|")])
    rows = data.draw(st.lists(st.tuples(*[cell] * len(header)), min_size=1, max_size=3))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        day = read(",".join(header), *map(",".join, rows), **DAY)
    assert {f"c{n}" for n in range(len(rows))} <= {c.id for c in day.customers}


def test_ranks_and_zeros_as_values():
    day = read("Priority", "High", "low", "", "Normal")
    assert [c.value for c in day.customers] == [2, 0.5, 1, 1]
    assert "low=0.5, Normal=1, High=2" in str(day.account)
    with pytest.warns(UserWarning, match="the 0 in 'score' counts as 0.0007 for 'c1'"):
        assert [c.value for c in read("score", "0.7", "0").customers] == [0.7, 0.0007]


@pytest.mark.parametrize(
    ("table", "depots"),
    [
        ("Order No,x,y\nSO-1,1,0\nDEPOT,0,0\n", ("DEPOT",)),
        ("id,name,x,y\n7,Main warehouse,0,0\n8,Home Depot,1,0\n", ("7",)),
        ("name,x,y,is_depot\nn,0,0,1\na,5,0,\ns,9,0,1\nb,8,0,0\n", ("n", "s")),
        ("id,place,x,y\n1,Home Depot,1,0\n2,Leeds Depot,0,0\n", ("2",)),
        ("id,Location type,x,y\np,Hub,0,0\nq,Shop,1,0\n", ("p",)),
    ],
)
def test_a_depot_is_found_without_a_type(table, depots):
    assert text(table).depots == depots


def test_a_first_row_is_the_depot_only_with_a_sign():
    with pytest.warns(UserWarning, match="'p', is taken for the depot, since it alone has no load"):
        assert text("id,x,y,demand\np,0,0,0\nq,1,0,3\n").depot == "p"
    with pytest.raises(dvrp.InputError, match="no depot.*--depot p"):
        text("id,x,y,demand\np,0,0,1\nq,1,0,3\n")


def test_skills_ignore_case_and_may_be_lists():
    day = read("skills", "gas", "Gas", '"[1, 2]"', "\"['gas', 'lift']\"")
    assert [c.skills for c in day.customers] == [("gas",), ("gas",), ("1", "2"), ("gas", "lift")]
    frame = pd.DataFrame({"id": ["depot", "a"], "x": [0, 1], "y": 0, "skills": [[], {"b", "a"}]})
    assert dvrp.read_instance(frame).place("a").skills == ("a", "b")


@pytest.mark.parametrize(
    ("header", "cell", "role"),
    [
        ("Planned before", "10:00", "window_end"),
        ("Customer prefers", "9-10", "window"),
        ("Wait mins", "12", "service_time"),
        ("Box size", "3", "demand"),
        ("Revenue", "30", "value"),
        ("Preferred driver", "Ann", "vehicle"),
        ("Special equipment needed", "crane", "skills"),
    ],
)
def test_the_role_in_a_hint_works(header, cell, role):
    with pytest.warns(UserWarning, match="not used") as said:
        read(header, cell, **DAY)
    flag = re.search(r"--column (\w+='[^']*')", str(said[0].message))[1]
    assert shlex.split(flag) == [f"{role}={header}"]
    assert read(header, cell, columns={role: header}, **DAY).account.columns[role] == header


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("Tail lift", "yes", "a flag is no rule.*skills"),
        ("Delivery date", "2026-03-02", "all rows are planned for one day"),
        ("Status", "Cancelled", "remove those that are cancelled"),
        ("Sequence", "3", "does not model"),
        ("lat2,lon2", "48.2,16.3", "second place"),
    ],
)
def test_what_may_bind_is_spoken_of(header, cell, said):
    with pytest.warns(UserWarning, match=said):
        read(header, cell, **DAY)


@pytest.mark.parametrize(
    ("column", "said"),
    [
        ("Home\nv,Leeds", "'Leeds' is no depot"),
        ("Qty\nv,0", "no vehicle is available"),
        ("Payload\nv,-1", "capacity must be at least 0"),
        ("Fridge\nv,yes", "a flag is no rule"),
    ],
)
def test_a_fleets_guesses_do_no_harm_either(column, said):
    with pytest.warns(UserWarning, match=said):
        fleet = dvrp.read_fleet(io.StringIO(f"id,{column}\n"), read("demand", "1"))
    assert fleet == [dvrp.Vehicle("v")]


def test_features_strand_nobody_if_the_fleet_has_none():
    day = read("Equipment", "Boiler X200")
    with pytest.warns(UserWarning, match="'Equipment' is not used: the fleet has no features"):
        assert dvrp.read_fleet(io.StringIO("id\nv\n"), day)[0].skills == ("*",)


def test_cells_say_which_way_a_load_goes_under_any_header():
    day = read("Collection/Delivery,Weight", "Collection,4", "Delivery,5")
    loads = [
        (sum(amounts(c.demand).values()), sum(amounts(c.delivery).values())) for c in day.customers
    ]
    assert loads == [(4, 0), (0, 5)]
