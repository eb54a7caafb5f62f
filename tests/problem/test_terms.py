"""The crew's terms are declared once, and users still see each of them."""

import inspect
from dataclasses import fields

import pytest

from vrpwh_meta import InputError, Plan, bench, solve, solve_fleet, tune
from vrpwh_meta.problem.terms import CrewArguments, CrewTerms, Terms


def test_every_term_can_be_given_as_an_argument():
    assert [*CrewArguments.__annotations__, "shift"] == [field.name for field in fields(CrewTerms)]


@pytest.mark.parametrize("function", [solve, solve_fleet, tune, bench])
def test_a_signature_spells_them_out_and_takes_no_others(function):
    parameters = inspect.signature(function).parameters
    assert str(parameters["max_outing"]) == "max_outing: float | str | None = None"
    assert {parameters[field.name].kind for field in fields(CrewTerms)} == {inspect.Parameter.KEYWORD_ONLY}
    assert "crew" not in parameters
    with pytest.raises(TypeError, match=rf"{function.__name__}\(\) got an unexpected keyword argument 'max_walks'"):
        function(None, max_walks=1)


def test_a_plan_shows_plain_types():
    assert str(inspect.signature(Plan)).startswith(
        "(*, rule: str = 'round-trip', helpers: int = 1, carry: int | None = None, handover: float = 0.0, "
    )


def test_the_settings_check_them():
    terms = Terms(max_walk="2h", max_outing=None, break_window="11:30-12:00")
    assert terms.model_dump(mode="json", exclude_defaults=True) == {"max_walk": 7200, "break_window": [41400, 43200]}
    assert terms != Terms()
    for wrong in {"carry": 0}, {"carry_load": float("inf")}, {"shift": "long"}:
        with pytest.raises(InputError, match=next(iter(wrong))):
            Terms(**wrong)
