"""`check`: the referee's verdict on a plan, with the values of any constraints."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem import checker
from vrpwh_meta.problem.checker import Verdict
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem, terms_of

if TYPE_CHECKING:
    from vrpwh_meta.solving.registry import Plugin


def check(
    instance: Instance, plan: Plan, *, plugins: "Iterable[Plugin]" = (), parameters: Mapping[str, Any] | None = None
) -> Verdict:
    """Hold a plan against the rules, replay it, and compare the figures that it states.

    Lateness, overtime and excess break no rule. The verdict's `timeline` has the first two, and its `excess` has the
    value of each constraint in `plugins`. Their parameters are those that the plan records, unless `parameters` sets
    them as for `solve`. `alone` is a search's finding, and is not verified.
    """
    verdict = checker.check(instance, plan)
    if verdict.timeline is None or not (plugins or parameters):
        return verdict
    # The referee needs no compiled code, and these take a second to import.
    from vrpwh_meta.search.adopting import is_held_exactly
    from vrpwh_meta.search.rulebook import rulebook_for
    from vrpwh_meta.solving.registry import Registry

    registry = Registry(plugins)
    if not registry.constraints:
        raise InputError("the plugins declare no constraint, so there is nothing more to check")
    recorded = {name: _recorded(plan, name, one.parameters) for name, one in registry.constraints.items()}
    values = registry.parameters("baseline", merged({"operators": recorded}, parameters or {}), plan.rule)
    problem = Problem(instance.scheduled(plan.depart, plan.ignore_windows), **terms_of(plan))
    with (constraints := registry.bound_constraints(values, problem.instance)).blamed():
        rulebook = rulebook_for(problem, constraints)
        if not is_held_exactly(rulebook, plan):
            warn("the constraints see the nearest plan that a search can hold, in which some times differ")
        return replace(verdict, excess=rulebook.excess_of(rulebook.assignment_of(plan)))


def _recorded(plan: Plan, name: str, known: Iterable[str]) -> dict[str, Any]:
    found: Any = plan.run
    for key in "constraints", name, "parameters":
        found = found.get(key) if isinstance(found, Mapping) else None
    return {key: found[key] for key in known if isinstance(found, Mapping) and key in found}
