from pathlib import Path
from typing import Literal
from unittest.mock import ANY

import pytest

from vrpwh_meta import InputError, Parameters, Range, VrpwhWarning, acceptance, generate, method, tune
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.tuning import tune as tuning
from vrpwh_meta.tuning.dimensions import Choice, Number, Subset
from vrpwh_meta.tuning.space import space_of
from vrpwh_meta.tuning.subject import Subject

WHEEL = {"reaction", "exploration"}
ONE_EACH = {"moves": "swap", "destroys": "segment", "repairs": "greedy"}


def dimensions(method, only=(), plugins=(), ranges=None, **parameters):
    subject = Subject(Registry(plugins), Settings(method=method, time_limit=1, parameters=parameters))
    return space_of(subject, only, ranges or {}, False)[0]


def space(*args, **parameters):
    return dimensions(*args, **parameters).keys()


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


def test_an_acceptance_plugin_is_tuned_only_when_the_method_may_use_it():
    slack = acceptance("slack", parameters={"size": Range(0.0, 1.0, default=0.5)})(lambda *_: 0.0)
    assert dimensions("alns", plugins=[slack], acceptance="slack")["slack.size"].default == 0.5
    assert "slack.size" not in space("alns", plugins=[slack], acceptance="descent")
    free = dimensions("alns", plugins=[slack])
    assert {"metropolis", "descent", "record-to-record", "slack"} < set(free["acceptance"].options)
    assert free["slack.size"].part == "slack"


def test_the_choices_are_the_fields_whose_types_list_their_values():
    class Listed(Parameters):
        flag: bool = True
        size: Literal[1, 2, 4] = 2
        maybe: Literal["a", "b"] | None = None
        never_none: Literal["a", "b"] | None = "a"
        one: Literal["a"] = "a"
        open_ended: Literal["auto"] | int = "auto"
        held: bool = False

    found = dimensions("listed", plugins=[method("listed", parameters=Listed)(lambda *_: None)], held=True)
    assert {name: one.options for name, one in found.items() if name != "restarts"} == {
        "flag": [False, True],
        "size": [1, 2, 4],
        "maybe": ["a", "b", None],
        "never_none": ["a", "b"],
    }


@pytest.mark.parametrize(
    ("name", "span", "expected"),
    [
        ("trials", "10:99", Number(10, 99, 3000, log=True)),
        ("trials", Range(10, 99), Number(10, 99, 3000)),
        ("reaction", (0, 1), Number(0.0, 1.0, 0.1)),
        ("founding_steps", "0:1e2", Number(0, 100, 0)),
        ("segment.size", "4:6", Number(4, 6, ANY)),
        ("restarts", "1:3", Number(1, 3, 1, log=True)),
        ("acceptance", "descent, threshold", Choice(["descent", "threshold"], "metropolis")),
        ("crossovers", ["best-groups", "random-groups"], Subset(["best-groups", "random-groups"], ANY)),
    ],
)
def test_a_range_replaces_the_declared_one_and_keeps_the_type(name, span, expected):
    found = dimensions("genetic", only=[name], ranges={name: span})[name]
    assert (found, str(found)) == (expected, str(expected))


@pytest.mark.parametrize(
    ("name", "span", "message"),
    [
        ("trials", "100", "the range of trials: a number's range is LOW:HIGH"),
        ("trials", "9:3", "the lower first"),
        ("trials", "1:inf", "two finite ends"),
        ("trials", "0:9", "greater than or equal to 1"),
        ("trials", "1.5:9", "valid integer"),
        ("trails", "1:9", "did you mean 'trials'"),
        ("segment.size", "1:9999", "size must be a whole number from"),
        ("scheme", "generational,steady", "unknown value 'steady'"),
        ("scheme", "generational", "two or more values"),
        ("moves", "swap,swop", "the range of moves: .* unknown move operator 'swop'"),
        ("moves", "swap,two-opt", "does not serve the round-trip rule"),
        ("refit.noise", "0:1", "belongs to the operator 'refit', which no trial would run"),
    ],
)
def test_a_bad_range_is_explained(name, span, message):
    with pytest.raises(InputError, match=message):
        space("genetic", ranges={name: span})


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
        earlier.setattr(tuning, "space_of", lambda *_: ({"reaction": Number(0.01, 0.5, 0.1)}, {}))
        tuned(["reaction"], "a.toml")
    assert set(tuned(["reaction"], "a.toml", trials=2).study.trials[1].params) == {"reaction"}
    assert "version = 1" in Path("a.toml").read_text()


def test_a_field_without_a_range_is_told_how_to_get_one(vrpwh, here):
    errors = vrpwh("tune", "--family", "paper10", "--method", "genetic", "--only", "founding_steps")[2]
    assert "declares no range. Give it one, as in --range founding_steps=LOW:HIGH" in errors
