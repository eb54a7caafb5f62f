"""`--strict`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from vrpwh_meta import Instance, write

APART = 10 * (1 - np.eye(3))
PAIR = Instance(service=[5, 5], drive=APART, walk=9 * APART, ids=["a", "b"])
ALWAYS = "from vrpwh_meta import constraint\nalways = constraint('always', price={})(lambda state, params: 1.0)"


@pytest.mark.parametrize(
    ("changes", "flags", "shortfall"),
    [
        ({}, "--rule reroute", None),
        ({"windows": [[(0, 5)], []]}, "--rule reroute", "lateness"),
        ({"windows": [[(0, 5)], []]}, "--rule round-trip", "lateness"),
        ({"windows": [[(0, 5)], []]}, "--rule reroute --ignore-windows", None),
        ({}, "--rule reroute --shift 30", "overtime"),
        ({}, "--rule reroute --plugin hard.py", "excess"),
        ({}, "--rule reroute --plugin priced.py", None),
    ],
)
def test_solve_and_check_agree_and_the_files_are_still_written(here, vrpwh, changes, flags, shortfall):
    write(replace(PAIR, **changes), "pair.json")
    Path("hard.py").write_text(ALWAYS.format(None))
    Path("priced.py").write_text(ALWAYS.format(1))
    solve = "solve", "pair.json", "--method", "lookahead", *flags.split()
    check = "check", "pair.json", "plan.json"
    plugin = flags.split()[2:] if "--plugin" in flags else []
    for command in (*solve, "--out", "plan.json"), check, (*check, *plugin), (*solve, "--sweep", "carry=1,2"):
        exit_code, _, error = vrpwh(*command, "--strict")
        assert (exit_code, f" has {shortfall}\n" in error) == ((3, True) if shortfall else (0, False))
        assert vrpwh(*command)[0] == 0


def test_a_wrong_plan_still_exits_with_1(here, vrpwh):
    write(PAIR, "pair.json")
    vrpwh("solve", "pair.json", "--rule", "reroute", "--method", "baseline", "--shift", 30, "--out", "plan.json")
    write(replace(PAIR, service=[6, 6]), "pair.json")
    assert vrpwh("check", "pair.json", "plan.json", "--strict")[0] == 1
