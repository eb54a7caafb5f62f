"""What a method is, and how one is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vrpwh_meta.errors import PluginError
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.rules import RULES, Rule
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.parts import Rules, describe, rule_names
from vrpwh_meta.search.run import Run

MethodFunction = Callable[[Run, Any], Assignment | Plan | None]


@dataclass(frozen=True)
class Method:
    """A function that searches, with its parameter class and its default time limit."""

    name: str
    function: MethodFunction
    parameters: type[Parameters] = Parameters
    time_limit: float | None = 5.0
    description: str = ""
    rules: tuple[Rule, ...] = tuple(RULES)

    def __post_init__(self) -> None:
        if not (isinstance(self.parameters, type) and issubclass(self.parameters, Parameters)):
            raise PluginError(f"method {self.name!r}: its parameters must be a subclass of Parameters")


def method(
    name: str | None = None,
    *,
    parameters: type[Parameters] = Parameters,
    time_limit: float | None = 5.0,
    rules: Rules = None,
) -> Callable[[MethodFunction], Method]:
    """Declare f(run, parameters) as a method. It offers assignments or plans to the run, or returns one.

    `time_limit` applies when the user sets no limit. Give None for a method that ends by itself.
    `rules` names the rules that it serves, by default all.
    """
    if callable(name):
        raise PluginError(f"method {describe(name)[0]!r} needs parentheses, as in @method()")

    def declare(function: MethodFunction) -> Method:
        own_name, description = describe(function)
        served = rule_names(f"method {name or own_name!r}", rules)
        return Method(name or own_name, function, parameters, time_limit, description, served)

    return declare
