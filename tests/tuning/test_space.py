from pathlib import Path

import pytest

from vrpwh_meta import InputError, Range, VrpwhWarning, acceptance, generate, tune
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.tuning import tune as tuning
from vrpwh_meta.tuning.space import space_of

WHEEL = {"reaction", "exploration"}
ONE_EACH = {"moves": "swap", "destroys": "segment", "repairs": "greedy"}


def space(method, only=(), plugins=(), **parameters):
    return space_of(Registry(plugins), Settings(method=method, parameters=parameters), only, None)[0].keys()


@pytest.mark.parametrize(
    ("method", "fixed", "alive"),
    [
        ("alns", {}, WHEEL),
        ("alns", {"exploration": 1}, set()),
        ("alns", {"exploration": 0.9}, {"reaction"}),
        ("alns", {"reaction": 0}, set()),
        ("alns", ONE_EACH, set()),
        ("alns", ONE_EACH | {"repairs": "greedy,regret"}, WHEEL),
        ("alns", {"moves": "swap", "destroys": ""}, set()),
        ("annealing", {"moves": "swap"}, set()),
        ("genetic", ONE_EACH, set()),
    ],
)
def test_dead_parameters_are_left_out(method, fixed, alive):
    assert space(method, **fixed) & WHEEL == alive


def test_an_acceptance_plugin_is_tuned_only_when_the_method_uses_it():
    slack = acceptance("slack", parameters={"size": Range(0.0, 1.0, default=0.5)})(lambda *_: 0.0)
    assert space("alns", plugins=[slack], acceptance="slack") - space("alns", plugins=[slack]) == {"slack.size"}


def test_a_dead_parameter_that_is_asked_for_is_explained_but_a_stored_study_keeps_it(here, monkeypatch):
    def tuned(only, out, trials=1):
        fixed = {"moves": "swap"}
        return tune(
            generate("paper10"), "annealing", only=only, parameters=fixed, trials=trials, time_limit=0.01, out=out
        )

    with pytest.raises(InputError, match="nothing to tune: reaction does nothing here, as there is at most one"):
        tuned(["reaction"], "a.toml")
    with pytest.warns(VrpwhWarning, match="reaction does nothing here"):
        assert set(tuned(["reaction", "trials"], "b.toml").values) == {"trials"}
    with monkeypatch.context() as earlier:
        earlier.setattr(tuning, "space_of", lambda *_: ({"reaction": Range(0.01, 0.5, 0.1)}, {}))
        tuned(["reaction"], "a.toml")
    assert set(tuned(["reaction"], "a.toml", trials=2).study.trials[1].params) == {"reaction"}
    assert "version = 1" in Path("a.toml").read_text()
