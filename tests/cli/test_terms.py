"""A crew's terms as flags, arguments and keys of a configuration."""

import math
import tomllib

import pytest

from tests.reports.plans import three
from vrpwh_meta import write
from vrpwh_meta.problem.terms import terms_of
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import settings_from
from vrpwh_meta.tuning.findings import config_text

REROUTE = "--rule reroute "


@pytest.fixture(autouse=True)
def route(here):
    write(three(eligible=[1, 0, 1]), "three.json")


def test_a_configuration_has_the_flags_words_and_survives_tuning(here):
    (here / "crew.toml").write_text(
        "driver-loops = true\n"
        'park = "never"\nmax-outing = "20min"\nmax_walk = 02:00:00\nbreak = "45min"\nbreak-window = "11:30-13:30"'
    )
    settings = settings_from(Registry(()), "crew.toml", {"break_": "30min", "shift": "8h", "handover": "0:00:30"})
    assert list(terms_of(settings).values())[3:] == [
        30,
        None,
        math.inf,
        True,
        1200,
        7200,
        1800,
        (41_400, 48_600),
        28_800,
    ]
    (here / "again.toml").write_text(text := config_text(settings.model_dump(mode="json", exclude_unset=True), ""))
    assert tomllib.loads(text)["break"] == 1800
    assert settings_from(Registry(()), "again.toml", {}) == settings


@pytest.mark.parametrize("command", ["solve", "tune", "bench --methods alns --out results"])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        *[(f"--{flag} 5", f"--{flag} belongs to --rule reroute") for flag in ("park", "max-outing", "max-walk")],
        ("--break 5 --break-window 11:00-12:00", "--break belongs to --rule reroute"),
        ("--driver-loops", "--driver-loops belongs to --rule reroute"),
        ("--helpers 0", "--helpers 0 belongs to --rule reroute"),
        (REROUTE + "--driver-loops --park never", "cannot go with --park never"),
        ("--shift 8h", "--shift belongs to --rule reroute"),
        (
            REROUTE + "--max-walk soon",
            "max_walk: should be seconds, or a duration as in 20min, 2h or 1:30:00, not 'soon'",
        ),
        (REROUTE + "--break 0:30", "break: should be seconds"),
        (REROUTE + "--break 30min", "--break needs the times between which it may start"),
        (REROUTE + "--break-window 11:00-12:00", "--break-window needs the length of the break"),
        (REROUTE + "--break 30min --break-window noon", "break_window: should be two times of day"),
        (REROUTE + "--break 30min --break-window 11:00-12:00", "three: --break needs a known departure"),
        (REROUTE + "--park never", "three: nobody can serve 'b'"),
    ],
)
def test_bad_terms_get_one_line(vrpwh, command, flags, cause):
    code, out, err = vrpwh(*command.split(), "three.json", *flags.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.thorough
def test_a_lone_driver_with_loops_is_planned_and_checked(vrpwh):
    flags = "--rule reroute --helpers 0 --driver-loops --park 20 --iterations 5 --out plan.json"
    assert "1, serving 2 stops" in vrpwh("solve", "three.json", *flags.split())[1]
    for own in (), ("--driver-loops",):
        assert vrpwh("check", "three.json", "plan.json", *own)[:2] == (
            0,
            "plan.json: the plan is valid, with a makespan of 61\n",
        )
    code, out, _ = vrpwh("check", "three.json", "plan.json", "--no-driver-loops")
    assert (code, "does not allow driver_loops" in out) == (1, True)
