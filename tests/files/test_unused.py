"""A column without a role is spoken of, unless it plainly cannot restrict the plan."""

import io

import pytest

import deap_dvrp as dvrp

from .test_meaning import DAY, read

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("header", "rows", "look", "said"),
    [
        ("Lofts", ["2", "14"], "numbers", "may be a rule"),
        ("Notice", ["5 min", "0:10"], "durations", "--column service_time="),
        ("Yoga", ["10:00", "14:30"], "times", "--column request_time='Yoga'"),
        ("Market", ["9-11", "14-16"], "ranges", "--column window='Market'"),
        ("Dog", ["yes", "no"], "yes or no", "a flag is no rule"),
        ("Together with", ["c1", "c0"], "names of stops", "does not model such ties"),
        ("Technicians needed", ["2", "1"], "numbers", "does not model how many people"),
        ("Weight (per item)", ["2", "1"], "numbers", "if it is a demand"),
    ],
)
def test_the_cells_decide_and_no_list_of_words(header, rows, look, said):
    with pytest.warns(UserWarning, match=f"is not used: .*{said}"):
        day = read(header, *rows, **DAY)
    assert f"{header!r} ({look})" in str(day.account)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Closed from", "12:00"),
        ("Not available until", "12:00"),
        ("No visits from", "12:00"),
        ("Time window (blocked)", "12:00-14:00"),
        ("Excluded driver", "Ann"),
        ("Driver (not)", "Ann"),
    ],
)
def test_a_negation_is_never_read_or_advised_as_its_opposite(header, cell):
    with pytest.warns(UserWarning, match="does not model") as said:
        day = read(header, cell, **DAY)
    assert day.account.left_out == [header] and "--column" not in str(said[0].message)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Phone", "555-1234"),
        ("Reach at", "+43 660 1234567"),
        ("Ring first", "07700 900123"),
        ("Notes", "after 3pm"),
        ("Postcode", "1010"),
        ("Invoice no", "1234"),
        ("Ordered by", "Ann"),
        ("Where", "12 High Street"),
    ],
)
def test_notes_and_numbers_that_only_name_stay_quiet(header, cell):
    assert read(header, cell, **DAY).details == {"c0": {header: cell}}


def test_words_in_brackets_count_if_they_name_a_role():
    (customer,) = read("Time (from),Time (to)", "9:00,10:00", **DAY).customers
    assert (customer.request_time, customer.window_start, customer.window_end) == (0, 60, 120)


def test_names_of_vehicles_are_told_once_the_fleet_is_read():
    day = read("Likes", "Ann", "bo")
    with pytest.warns(UserWarning, match="names vehicles.*--column vehicle='Likes'"):
        dvrp.read_fleet(io.StringIO("id\nAnn\nBo\n"), day)
    with pytest.warns(UserWarning, match="'Regulars' is not used: it names stops"):
        dvrp.read_fleet(io.StringIO("id,Regulars\nv,c0;c1\n"), day)
