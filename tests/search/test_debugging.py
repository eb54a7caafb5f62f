"""The debug mode, and compiled code that never returns."""

import os
import signal

import numba
import pytest

from tests.support import start_vrpwh, tangled
from vrpwh_meta import PluginError, check_operator, constraint, operator, solve
from vrpwh_meta import toolkit as tk


@numba.njit
def third(params):
    return params[3]


@operator("move", rules="reroute")
@numba.njit
def overreach(state, stop, other, params):
    tk.put_beside(state, stop, other, third(params) > 0)


@operator("move", rules="reroute")
@numba.njit
def keeper(state, stop, other, params):
    tk.exchange(state, stop, other)
    tk.keep(state)


@operator("move", rules="reroute")
def meddler(state, stop, other, params):
    tk.exchange(state, stop, other)
    state["sums"]["plain"] -= 1000


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (overreach, "'overreach' raised IndexError: index 3 is out of bounds"),
        (keeper, "'keeper' calls keep, which a move must leave to the search"),
        (meddler, "'meddler' left a broken solution: its running cost is"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_it_finds_what_a_compiled_run_would_not(plugin, message):
    with pytest.raises(PluginError, match=message):
        solve(
            tangled(0, 8),
            "local-search",
            rule="reroute",
            parameters={"moves": plugin.name},
            plugins=[plugin],
            debug=True,
        )
    with pytest.raises(PluginError, match=message):
        check_operator(plugin)


@pytest.mark.parametrize("compiled", [numba.njit, lambda function: function])
def test_it_checks_a_constraints_indices(compiled):
    nosy = constraint("nosy")(compiled(lambda state, params: third(params)))
    with pytest.raises(PluginError, match="constraint 'nosy' raised IndexError"):
        solve(tangled(0, 8), rule="reroute", plugins=[nosy], debug=True)


ENDLESS = """
import numba, vrpwh_meta
from vrpwh_meta import toolkit as tk
@vrpwh_meta.{}
@numba.njit
def spin(state, {}params):
    print("in")
    while tk.random(state) < 2:
        pass
    {}
"""


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.parametrize(
    ("label", "blanks"),
    [("operator", ("operator('move')", "stop, other, ", "")), ("constraint", ("constraint()", "", "return 0.0"))],
)
def test_two_ctrl_cs_end_an_endless_loop_and_name_it(here, label, blanks):
    (here / "spin.py").write_text(ENDLESS.format(*blanks))
    command = "solve", "--rule", "reroute", "--method", "local-search", "--plugin", "spin.py"
    with start_vrpwh(*command, env=os.environ | {"PYTHONUNBUFFERED": "1"}) as process:
        try:
            assert process.stdout.readline() == "in\n"
            process.send_signal(signal.SIGINT)
            assert f"{label} 'spin' does not return" in next(line for line in process.stderr if "Ctrl-C" in line)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
        finally:
            process.kill()
