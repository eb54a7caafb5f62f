"""Configurations that name plugins, and plugins that are withheld from a run."""

from pathlib import Path

import pytest

from tests.support import ROOT
from vrpwh_meta import InputError, method, solve
from vrpwh_meta.solving.needs import needs_of
from vrpwh_meta.solving.registry import Registry, Withheld

OUTSIDE, TRADE_UP = str(Path(__file__).with_name("outside.py")), str(ROOT / "examples" / "trade_up.py")


@pytest.mark.parametrize("needs", ['["trade-up"]', '["trade_up.py"]', '"trade_up"', '{trade-up = "moved/since.py"}'])
def test_a_configuration_is_refused_until_its_plugins_are_loaded(here, five, needs):
    Path("c.toml").write_text(f'method = "lookahead"\nplugins = {needs}')
    for others in [], [OUTSIDE]:
        with pytest.raises(InputError, match=r"c.toml: it needs a plugin that is not loaded: 'trade.up.*plugins="):
            solve(five, config="c.toml", plugins=others)
    assert solve(five, config="c.toml", plugins=[TRADE_UP]).makespan == 39


@pytest.mark.parametrize("needs", ['["mine.py"]', '{mine = "mine.py"}', "7"])
def test_a_configuration_loads_no_code(here, five, needs):
    Path("mine.py").write_text("open('ran', 'w').close()")
    Path("c.toml").write_text(f"plugins = {needs}")
    with pytest.raises(InputError, match=r"not loaded: .*mine.py|plugins: should be a list of names, not 7"):
        solve(five, config="c.toml")
    assert not Path("ran").exists()


def test_only_what_a_method_uses_is_needed():
    def needs(name, **values):
        return needs_of(Registry([OUTSIDE, TRADE_UP]), name, values, "round-trip")

    assert needs("knapsack") == needs("annealing", moves=["swap"]) == {}
    assert needs("annealing") == {"plain-move": OUTSIDE, "jitted-move": OUTSIDE, "trade-up": TRADE_UP}
    assert needs("knapsack", operators={"trade-up": {"margin": 2}}) == {"trade-up": TRADE_UP}
    assert {"pair-up", "plain-repair", "trade-up"} <= needs("pair-up").keys()


def test_a_withheld_plugin_joins_no_defaults_and_replaces_nothing():
    theirs = method("late-acceptance")(lambda run, parameters: None)
    registry = Registry([TRADE_UP, theirs, Withheld(frozenset({"trade-up", "late-acceptance"}))])
    assert registry.method("late-acceptance") == Registry().method("late-acceptance") != theirs
    for values, used in ({}, False), ({"moves": ["trade-up"]}, True):
        assert ("trade-up" in [one.name for one in registry.used_by(registry.parameters("alns", values))]) == used
        assert ("trade-up" in needs_of(registry, "alns", values, "round-trip")) == used
