"""Workbooks as other programs write them. Each is made by editing the XML of a plain one."""

import io
import re
import zipfile
from importlib.metadata import version

import openpyxl
import pytest
import xlsxwriter
from packaging.version import Version

import deap_dvrp as dvrp
from deap_dvrp._files.cells.scan import Scan

pytestmark = pytest.mark.filterwarnings("error")
HEADER = ["id", "type", "x", "y", "window_start", "window_end", "note"]
ROWS = [["d", "depot", 0, 0], ["a", "customer", 1, 0, 10, 50], ["b", "customer", 2, 0, 20, 90]]


def book(cells=None, edit=None, merged=(), title=0):
    made = openpyxl.Workbook()
    for row in [*[["Stops"]] * title, HEADER, *ROWS]:
        made.active.append(row)
    for place, value in (cells or {}).items():
        made.active[place], made.active[place].number_format = value
    for area in merged:
        made.active.merge_cells(area)
    made.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(new := io.BytesIO(), "w") as archive:
        for name in old.namelist():
            archive.writestr(*(edit or (lambda *same: same))(name, old.read(name).decode()))
    new.seek(0)
    return new


@pytest.mark.parametrize("pattern", [r' r="[A-Z]+\d+"', r' r="[A-Z]*\d+"'])
@pytest.mark.parametrize(("value", "cause"), [("#N/A", "error #N/A"), ("=E4+40", "never calc")])
def test_cells_without_a_reference_are_named_too(pattern, value, cause):
    content = book({"F4": (value, "General")}, lambda name, xml: (name, re.sub(pattern, "", xml)))
    with pytest.raises(dvrp.InputError, match=f"line 4: the cell F4 .*{cause}"):
        dvrp.read_instance(content)


def test_long_whole_numbers_keep_their_digits_and_a_huge_duration_is_a_number():
    cells = {"A3": (111, "0"), "A4": (222, "0"), "G3": (4915112345678, "[h]:mm")}

    def longer(name, xml):
        return name, re.sub(r"<v>(111|222)<", r"<v>1234567890123456\1<", xml)

    day = dvrp.read_instance(book(cells, longer))
    assert [c.id for c in day.customers] == ["1234567890123456111", "1234567890123456222"]
    assert day.details["1234567890123456111"] == {"note": "4915112345678"}


@pytest.mark.skipif(
    Version(version("python-calamine")) < Version("0.10"), reason="it looks only for workbook.xml"
)
def test_the_main_part_may_have_any_name():
    def renamed(*both):
        return [text.replace("workbook.xml", "workbook7.xml") for text in both]

    assert dvrp.read_instance(book(edit=renamed)).place("b").window_end == 90


def test_a_space_in_the_far_corner_does_not_count():
    with xlsxwriter.Workbook(content := io.BytesIO()) as made:  # It shares its strings.
        sheet = made.add_worksheet()
        for line, row in enumerate([HEADER, *ROWS]):
            sheet.write_row(line, 0, row)
        sheet.write_string("XFD1048576", " ")
    for each in io.BytesIO(content.getvalue()), book({"XFD1048576": (" ", "General")}):
        assert len(dvrp.read_instance(each).customers) == 2
    with pytest.raises(dvrp.InputError, match="reaches to XFD1048576; the limit"):
        dvrp.read_instance(book({"XFD1048576": ("x", "General")}))


def test_a_merged_block_fills_its_cells_but_a_title_does_not():
    day = dvrp.read_instance(book(merged=["A1:G1", "E4:F5"], title=1))
    assert [(c.window_start, c.window_end) for c in day.customers] == [(10, 10)] * 2


def test_entities_are_refused():
    with pytest.raises(ValueError, match="document type"):
        Scan(b'<!DOCTYPE w [<!ENTITY a "b">]><w/>', False, ())


def test_an_open_document_is_named():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(dvrp.InputError, match=r"\(\.ods\); save it as \.xlsx"):
        dvrp.read_instance(io.BytesIO(content.getvalue()))


def test_names_of_sheets_are_cut_as_excel_counts(line, tmp_path):
    vans = [dvrp.Vehicle("🚚" * 16 + end) for end in "ab"]
    dvrp.write_schedule(dvrp.solve(line, vans, eras=1), tmp_path / "s.xlsx")
    names = openpyxl.load_workbook(tmp_path / "s.xlsx").sheetnames
    assert names[:2] == ["🚚" * 15, "🚚" * 12 + " (2)"]
