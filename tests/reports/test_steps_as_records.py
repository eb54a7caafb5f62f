import csv
import io
import json
import subprocess
import sys

import pytest

from tests.reports.plans import free_plan, result_of, three
from vrpwh_meta import Plan
from vrpwh_meta.reports.spreadsheet import run_sheet

WINDOWS = [[], [(0, 2), (11, 40)], [(0, 15)]]
FREE = result_of(three(windows=WINDOWS, time_unit="s", depart="08:00"), free_plan(". A C .", (1, "b", 2)))
LISTED = result_of(three(windows=WINDOWS), Plan(driver=tuple("abc"), outings=()))


def columns(result, *keys):
    return [tuple(step[key] for key in keys) for step in result.steps if step["served_by"]]


def test_times_and_windows_are_numbers():
    assert columns(FREE, "stop", "served_by", "service_starts", "window_start", "window_end", "late_by") == [
        ("a", "driver", 10, None, None, 0),
        ("c", "driver", 16, 0, 15, 1),
        ("b", "helper", 12, 11, 40, 0),
    ]
    assert columns(LISTED, "order", "truck_arrives", "service_ends", "late_by") == [
        (1, 10, 14, 0),
        (2, 23, 28, 0),
        (3, 37, 41, 22),
    ]


@pytest.mark.parametrize("result", [FREE, LISTED], ids=["free order", "fixed order"])
def test_they_are_the_run_sheets_rows_as_plain_data(result):
    sheet = list(csv.DictReader(io.StringIO(run_sheet(result))))
    assert [(step["stop"], step["instruction"]) for step in result.steps] == [
        (row["stop"], row["instruction"]) for row in sheet
    ]
    assert {key for step in result.steps for key in step} ^ set(sheet[0]) == {"window", "window_start", "window_end"}
    assert {type(value) for step in result.steps for value in step.values()} <= {int, float, str, type(None)}
    assert json.loads(json.dumps(result.steps, allow_nan=False)) == result.steps


def test_a_data_frame_can_add_them_up():
    frame = pytest.importorskip("pandas").DataFrame(FREE.steps)
    assert (frame.service_ends - frame.service_starts).groupby(frame.person).sum().to_dict() == {
        "driver": 8,
        "helper": 5,
    }


@pytest.mark.thorough
def test_they_need_no_pandas():
    program = "import sys; sys.modules['pandas'] = None; from vrpwh_meta import *; solve(read(), 'baseline').steps"
    subprocess.run([sys.executable, "-c", program], check=True)
