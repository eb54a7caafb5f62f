"""Workbooks, as another library reads them, and the input's own text in the sheets and the GeoJSON."""

import csv
import datetime
import json
from dataclasses import replace

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from tests.reports.plans import free_plan, result_of, three
from tests.reports.test_person_pages import PLACES
from vrpwh_meta import Plan, write
from vrpwh_meta.reports.workbook import sheet_names

DETAILS = {
    "kind": ["x", "y", ""],
    "notes": ["<r><t>x</t></r>", "a_x0041_\nb", "http://example.com"],
    "address": ["=1+1", "0042", "+1 555"],
    "Stop": ["1e3", "", "TRUE"],
}
ROUTE = three(time_unit="s", depart="23:59:45", details=DETAILS, name="a/b", **PLACES)
PLANS = {"free": free_plan(". A C .", (1, "b", 2)), "fixed": Plan(driver=tuple("abc"), outings=())}


@pytest.mark.parametrize("order", PLANS)
def test_text_stays_text_and_times_are_times(tmp_path, order):
    write(result_of(ROUTE, PLANS[order]), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["a_b", "Summary"]
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "d"}
    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    served = {row["stop"]: row for cells in rows if (row := dict(zip(header, cells, strict=True)))["served_by"]}
    assert [served[stop]["address"] for stop in "abc"] == DETAILS["address"]
    assert [served[stop]["notes"] for stop in "abc"] == ["<r><t>x</t></r>", "a_x0041_ b", "http://example.com"]
    assert [served[stop]["Stop (input)"] for stop in "abc"] == DETAILS["Stop"]
    assert served["a"]["service_starts"] == datetime.time(23, 59, 55)
    assert [served[stop]["loading"] for stop in "abc"] == ([2, 3, 1] if order == "free" else [3, 2, 1])


def test_sheets_get_names_that_excel_allows():
    long = "The refrigerated van of the northern depot "
    wanted = [
        "Van",
        "VAN",
        "van (2)",
        "a[1]:*?/\\",
        "'",
        "History",
        "'x'",
        long + "1",
        long + "2",
        "🚚" * 20,
        "🚚" * 21,
    ]
    names = sheet_names(wanted)
    assert names[:7] == ["Van", "VAN (2)", "van (2) (2)", "a_1______", "truck", "History (2)", "x"]
    assert [name[-7:] for name in names[7:9]] == ["depot 1", "depot 2"]
    assert len({name.casefold() for name in names}) == len(wanted)
    assert max(len(name.encode("utf-16-le")) for name in names) == 62


@pytest.mark.parametrize("order", PLANS)
def test_the_details_follow_the_columns_that_were_there(tmp_path, order):
    def written(route):
        for name in "plan.csv", "plan.geojson":
            write(result_of(route, PLANS[order]), tmp_path / name)
        features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
        stop = next(own["properties"] for own in features if own["properties"].get("id") == "a")
        return list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())), stop

    plain_rows, plain_stop = written(replace(ROUTE, details=None))
    rows, stop = written(ROUTE)
    added = ["address", "notes", "kind (input)", "Stop (input)"]
    assert list(rows[0]) == [*plain_rows[0], *added] and list(stop) == [*plain_stop, *added]
    assert [rows[1][column] for column in added] == ["'=1+1", "<r><t>x</t></r>", "x", "1e3"]
    assert (stop["kind"], stop["address"]) == ("stop", "=1+1")
