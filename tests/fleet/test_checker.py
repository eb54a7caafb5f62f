"""`check` on a fleet: the true cost, and each kind of fault."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, check_fleet, read_fleet, read_pool
from vrpwh_meta.fleet.formats.fleet_json import fleet_json

STORED = Path(__file__).parents[1] / "formats" / "version_1"
STATION = "--depart 09:30 --shift 9h --capacity 4247 --truck-cost 100 --hour-cost 42 --helper-cost 21"
STATION += " --carry 3 --handover 30 --park 30 --max-outing 20min --max-walk 2h"


@pytest.fixture
def checked(here, vrpwh):
    """Checks the stored fleet after a change to its JSON. It can be followed by eye: the depot is 100 from a and c."""

    def run(change=lambda fleet: None, flags=""):
        shutil.copy(STORED / "pool.json", here)
        change(fleet := json.loads((STORED / "fleet.json").read_text()))
        Path("fleet.json").write_text(json.dumps(fleet))
        exit_code, out, errors = vrpwh("check", "pool.json", "fleet.json", *flags.split())
        return exit_code, out + errors

    return run


def test_the_stored_fleet_has_the_cost_that_is_worked_out_by_hand(checked):
    # The crew: 100 out, 600 at a while the helper takes 20 + 500 + 20 for b, and 100 home. Alone: 100 + 700 + 100.
    cost = 2 * 10 + 800 / 3600 * (36 + 18) + 900 / 3600 * 36
    exit_code, out = checked()
    assert (exit_code, out.splitlines()[0]) == (
        0,
        f"fleet.json: the fleet is valid, with 2 trucks and 1 helper, at a cost of {cost:g}",
    )
    assert "unserved: 'd'" in out


def test_a_fleet_is_written_as_it_was_read(tmp_path):
    fleet = read_fleet(STORED / "fleet.json")
    (tmp_path / "again.json").write_text(fleet_json(fleet, "pool"))
    assert read_fleet(tmp_path / "again.json") == fleet
    assert check_fleet(read_pool(STORED / "pool.json"), fleet).cost == pytest.approx(41)


def serve_twice(fleet):
    lone = fleet["trucks"][1]
    lone["driver"].append("a")
    lone["truck"].insert(2, {"at": "a", "serve": True})


@pytest.mark.parametrize(
    ("change", "flags", "fault"),
    [
        (lambda fleet: fleet["trucks"].pop(), "", "nobody serves stop 'c', and it is not listed as unserved"),
        (lambda fleet: fleet["trucks"][0]["outings"].clear(), "", "nobody serves stop 'b'"),
        (serve_twice, "", "stop 'a' is served 2 times: by truck 1 and truck 2"),
        (lambda fleet: fleet["unserved"].append("c"), "", "stop 'c' is listed as unserved, but truck 2 serves it"),
        (lambda fleet: fleet["unserved"].append("z"), "", "'z' is listed as unserved, but is not a stop"),
        (lambda fleet: fleet["trucks"][1]["driver"].append("z"), "", "truck 2 serves 'z', which is not a stop"),
        (lambda fleet: fleet["terms"].update(capacity=6), "", "truck 1: its load is 7, but its capacity is 6"),
        (lambda fleet: fleet.update(cost=40), "", "the fleet states a cost of 40, but it is 41"),
        (lambda fleet: fleet["trucks"][1].update(makespan=800), "", "truck 2: the plan states a makespan of 800"),
        (
            lambda fleet: fleet["trucks"][1]["truck"].insert(1, {"at": "a"}),
            "",
            "truck 2: call 1 is at 'a', but a truck",
        ),
        (lambda fleet: fleet["trucks"][0].update(helpers=0), "", "truck 1: outing 1 is for helper 1"),
        (lambda fleet: fleet["trucks"][1].update(rule="drop-off"), "", "truck 2: its rule is drop-off"),
        (lambda fleet: None, "--capacity 6.5", "its load is 7, but its capacity is 6.5"),
        (lambda fleet: None, "--hour-cost 72", "states a cost of 41, but it is 58"),
        (lambda fleet: None, "--trucks 1", "the fleet has 2 trucks, but the most is 1"),
        (lambda fleet: None, "--helpers 0", "the fleet has 1 helper, but the most is 0"),
        (lambda fleet: None, "--seats 0", "truck 1: it has 1 helper, but 0 seats"),
        (lambda fleet: None, "--max-walk 30", "truck 1: helper 1 walks for 40 in all"),
    ],
)
def test_each_fault_is_named(checked, change, flags, fault):
    exit_code, out = checked(change, flags)
    assert exit_code == 1 and fault in out


def test_overtime_is_listed_and_is_no_fault(checked):
    exit_code, out = checked(flags="--shift 850")
    assert exit_code == 0 and out.count("overtime") == 1 and "the overtime is 50 s" in out


def test_a_cost_with_no_rates_is_said_to_be_unchecked(checked):
    exit_code, out = checked(lambda fleet: fleet.pop("terms"))
    assert exit_code == 0 and "Its stated cost, 41, is not checked" in out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "format version 3 is newer"),
        ({"trucks": [{"format": "vrpwh-plan", "version": 3}]}, r"trucks\[0\]: driver is missing"),
        ({"trucks": 3}, "trucks: should be a valid list"),
        ({"cost": "low"}, "cost: should be a valid number"),
        ({"terms": {"capacity": -1}}, "terms: capacity: should be greater than 0"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(tmp_path, change, message):
    (tmp_path / "f.json").write_text(json.dumps(json.loads((STORED / "fleet.json").read_text()) | change))
    with pytest.raises(InputError, match=f"f.json: {message}"):
        read_fleet(tmp_path / "f.json")


@needs_reference
@pytest.mark.parametrize(("name", "cost"), [("dch2", "1595.001427"), ("dch3", "6321.173684")])
def test_the_reference_fleets_cost_what_an_independent_referee_found(vrpwh, name, cost):
    folder = SHARED / "stations"
    exit_code, out, _ = vrpwh("check", folder / f"{name}.csv", folder / f"{name}-plan.json", *STATION.split())
    assert exit_code == 0 and f"at a cost of {cost}" in out
