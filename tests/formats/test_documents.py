import json

import pytest

from tests.support import RULES
from vrpwh_meta import InputError, check, generate, read, read_plan, solve, write

TWO = """{"format": "vrpwh-instance", "version": 1, "name": "two", "closed": false, "home": {"drive": 0, "walk": 0},
 "stops": [{"id": "a", "drive": 0, "walk": 0, "service": 5, "eligible": true},
           {"id": "b", "drive": 1, "walk": 1, "service": 15, "eligible": true}]}"""
PLAN = """{"format": "vrpwh-plan", "version": 1, "rule": "round-trip", "helpers": 1, "carry": null,
 "makespan": 16, "baseline": 21, "lower_bound": 16, "optimal": true, "a later key": 1,
 "driver": ["b"], "outings": [{"helper": 1, "leave": "b", "serve": ["a"], "rejoin": "b"}],
 "run": {"method": "auto", "seed": 0, "seconds": 0.01}}"""


def saved(tmp_path, text, name="file.json", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding)
    return tmp_path / name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_documented_files(tmp_path, encoding):
    instance, plan = read(saved(tmp_path, TWO, encoding=encoding)), read_plan(saved(tmp_path, PLAN, encoding=encoding))
    assert check(instance, plan).ok
    assert solve(instance).plan.outings == plan.outings


@pytest.mark.parametrize("instance", [generate("half50"), generate("packed120"), read()], ids=lambda i: i.name)
def test_an_instance_survives_its_file(tmp_path, instance):
    write(instance, tmp_path / "copy.json")
    copy = read(tmp_path / "copy.json")
    for name, value in vars(copy).items():
        original = getattr(instance, name)
        assert (value == original).all() if hasattr(value, "all") else value == original


@pytest.mark.parametrize("rule", RULES)
def test_a_plan_survives_its_file(tmp_path, five, rule):
    write(result := solve(five, rule=rule), tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == result.plan
    assert json.loads((tmp_path / "plan.json").read_text())["gap"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4', "format version 4 is newer"),
        ("vrpwh-instance", "vrpwh-plan", '"format" should be "vrpwh-instance"'),
        ('"service": 15', '"service": NaN', "stop 'b': service must be finite"),
        ('"service": 15', '"service": "15"', r"stops\[1\].service: should be a valid number"),
        ('"service": 15', '"service": true', r"stops\[1\].service: should be a valid number"),
        ('"service": 15', '"servise": 15', r"unknown key 'stops\[1\].servise'"),
        ('"service": 15', '"service": 1, "service": 2', "'service' appears twice"),
        ('"service": 15', '"service": ' + "9" * 5000, "too many digits"),
        ('"walk": 1, ', "", r"stops\[1\].walk is missing"),
        ('"id": "b"', '"id": "a"', "duplicate id 'a'"),
        ('"id": "b"', '"id": "\\ud800"', r"stops\[1\].id"),
        ("true}]}", "true},]}", "line 3, column"),
        ('"two"', "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:25],
)
def test_a_bad_instance_file(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"file.json: .*{message}"):
        read(saved(tmp_path, TWO.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("metod = 'alns'", "unknown key 'metod'; did you mean 'method'"),
        ("method = alns", "not valid TOML.*line 1"),
        ("version = 3", "newer"),
        ("[parameters]\ntrials = 0", "trials: should be greater"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:25],
)
def test_a_bad_configuration(tmp_path, five, text, message):
    with pytest.raises(InputError, match=f"c.toml: .*{message}"):
        solve(five, config=saved(tmp_path, text, "c.toml"))


def test_a_configuration_may_spell_keys_as_flags_and_come_from_notepad(tmp_path, five):
    config = saved(tmp_path, "time-limit = 3\r\n[parameters]\r\nend-temperature = 0.001\r\n", "c.toml", "utf-16")
    record = solve(five, config=config).plan.run
    assert (record["time_limit"], record["parameters"]["end_temperature"]) == (3, 0.001)


def test_a_plan_may_write_whole_numbers_with_a_point(tmp_path):
    assert read_plan(saved(tmp_path, PLAN.replace(": 1,", ": 1.0,"))) == read_plan(saved(tmp_path, PLAN))
    with pytest.raises(InputError, match="helpers: should be a valid integer"):
        read_plan(saved(tmp_path, PLAN.replace('"helpers": 1', '"helpers": 1.5')))
