"""Advice that a user follows to the letter."""

import json
import re
from pathlib import Path

import pytest

TABLE = """id,lat,lon,service_min,kg,window_start,window_end
depot,50,8,,,06:00,20:00
a,50.01,8,30,60,14:00,16:00
b,50.0105,8,30,60,14:00,16:00
c,50.011,8,5,1,,
"""
COMMANDS = {
    "solve": ["solve", "day.csv", "--rule", "reroute", "--iterations", 20],
    "fleet": [
        "fleet",
        "day.csv",
        "--trucks",
        3,
        "--capacity",
        60,
        "--aim",
        "longest",
        "--helpers",
        0,
        "--iterations",
        3,
    ],
}


@pytest.fixture(autouse=True)
def _table(here):
    Path("day.csv").write_text(TABLE)


@pytest.mark.parametrize("command", COMMANDS)
def test_leaving_latest_keeps_the_users_own_departure(vrpwh, command):
    (advice,) = re.findall(r"--depart (\S*latest)", vrpwh(*COMMANDS[command], "--depart", "09:30")[2])
    assert advice == "09:30-latest"
    for flags in ["--depart", advice], ["--depart", "09:30", "--depart", "latest"]:
        assert "--depart" not in vrpwh(*COMMANDS[command], *flags, "--out", "plan.json")[2]
        written = json.loads(Path("plan.json").read_text())
        leaves = [plan["depart"] for plan in written.get("trucks", [written])]
        leaves = [3600 * int(own[:2]) + 60 * int(own[3:5]) if isinstance(own, str) else own for own in leaves]
        assert min(leaves) >= 9.5 * 3600 and max(leaves) > 12 * 3600
        assert vrpwh("check", "day.csv", "plan.json", *flags)[0] == 0


def test_a_bad_earliest_time_is_named(vrpwh):
    code, _, errors = vrpwh(*COMMANDS["solve"], "--depart", "9h-latest")
    assert code == 2 and "not '9h'" in errors


@pytest.mark.parametrize("command", [COMMANDS["solve"], ["fleet", "day.csv", "--trucks", 1, "--iterations", 5]])
def test_the_advised_load_limit_ends_the_warning(vrpwh, command):
    (limit,) = re.findall(r"carries 6\d kg.*--carry-load (\d+)", vrpwh(*command, "--ignore-windows")[2])
    assert "carries" not in vrpwh(*command, "--ignore-windows", "--carry-load", limit)[2]
