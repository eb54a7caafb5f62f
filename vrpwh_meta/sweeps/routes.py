"""A route as the subject of a sweep."""

import math
from copy import deepcopy
from dataclasses import replace
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan, meets_bound
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.terms import TERMS, terms_of
from vrpwh_meta.reports.writing import result_json
from vrpwh_meta.search.adopting import ROUNDING, Adopted, adopt, under_the_terms
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Rulebook, rulebook_for
from vrpwh_meta.search.run import NEGLIGIBLE
from vrpwh_meta.solving.cautions import caution
from vrpwh_meta.solving.departure import Leaving, leaving_latest, slack
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.result import Result
from vrpwh_meta.solving.settings import Settings, settings_from
from vrpwh_meta.solving.solve import solve
from vrpwh_meta.solving.verifying import verified
from vrpwh_meta.sweeps.subject import EXCESS, LATENESS, OVERTIME, PENALTY, WALKING, Arguments, Measure, walking_in

_OF_OUTINGS = "carry", "carry_load", "max_outing", "max_walk"


class RouteSubject:
    """A `Sweepable`."""

    terms = TERMS
    settings = Settings

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def solve(self, arguments: Arguments) -> Result:
        return solve(self.instance, **arguments)

    def offered(self, result: Result, other: Result, arguments: Arguments) -> Result:
        if (other.rank < result.rank or not _rank_alike(result, other)) and _may_fit(other.plan, result.plan):
            result = self._taking(result, other, arguments)
        return _with_the_better_day_alone(result, other)

    def _taking(self, result: Result, other: Result, arguments: Arguments) -> Result:
        if _differ_only_in_carry(result, other):
            return _with_the_same_day(result, other)
        job = self._job(arguments)
        leaving = Leaving.of(arguments.get("depart"))
        with (constraints := job.constraints()).blamed():
            rulebook = rulebook_for(job.problem, constraints)
            found = _promising(rulebook, result, other, leaving.latest)
            taken = result if found is None else _with_plan(rulebook, result, found)
        if taken is not result and leaving.latest:
            taken = leaving_latest(taken, job)
        if not taken.rank < result.rank:
            return result
        caution(taken, leaving)
        return taken

    def _job(self, arguments: Arguments) -> Job:
        registry = Registry(arguments["plugins"], warns=False)
        given = {name: value for name, value in arguments.items() if name in Settings.model_fields}
        settings = settings_from(registry, arguments.get("config"), given)
        depart = Leaving.of(arguments.get("depart")).earliest
        instance = self.instance.scheduled(depart, arguments.get("ignore_windows", False))
        return Job(Problem(instance, **settings.terms_for(self.instance)), settings, registry)

    def measures(self, result: Result) -> dict[Measure, float | None]:
        timeline = result.timeline
        return {
            Measure("Makespan", "time"): result.makespan,
            WALKING: walking_in(timeline),
            Measure("No helper", "time", plotted=False): result.alone,
            LATENESS: timeline.lateness,
            OVERTIME: timeline.overtime or 0.0,
            EXCESS: result.rank.excess,
            PENALTY: result.rank.penalty,
        }

    def json(self, result: Result) -> str:
        return result_json(result)

    def terms_in_words(self, result: Result) -> str:
        return f"{words.terms(result)}."


def _may_fit(plan: Plan, own: Plan) -> bool:
    """Whether a plan keeps to another's helpers and carry. Most offers fail on these, which need no replay."""
    carry = own.carry or math.inf
    return all(outing.helper <= own.helpers and len(outing.serve) <= carry for outing in plan.outings)


def _rank_alike(result: Result, other: Result) -> bool:
    """Whether their terms differ only in which plans are legal, and no constraint could see more than that."""
    limits = "helpers", "shift", *_OF_OUTINGS
    return not result.excess and _terms_but(result, *limits) == _terms_but(other, *limits)


def _differ_only_in_carry(result: Result, other: Result) -> bool:
    """Under a fixed order and with no constraint, nothing else then depends on it."""
    plain = not (result.problem.traits.free_order or result.excess)
    return plain and _terms_but(result, "carry") == _terms_but(other, "carry")


def _with_the_same_day(result: Result, other: Result) -> Result:
    """The result with a plan that fits its carry. That needs no new replay, which takes as long as a quick run."""
    makespan = other.makespan
    bound = min(result.lower_bound, makespan)
    own: dict[str, Any] = {"carry": result.plan.carry, "run": result.plan.run, "lower_bound": bound}
    plan = replace(other.plan, optimal=meets_bound(makespan, bound), **own)
    return replace(
        result, plan=plan, makespan=makespan, lower_bound=bound, timeline=other.timeline, assignment=other.assignment
    )


def _promising(rulebook: Rulebook, result: Result, other: Result, latest: bool) -> Adopted | None:
    """The other's plan under the rulebook's terms, if it is legal there and would beat the result."""
    try:
        plan = under_the_terms(rulebook, other.plan)
    except InputError:
        return None
    if _rank_alike(result, other) and math.isclose(plan.makespan or 0.0, other.makespan, rel_tol=ROUNDING):
        # It is the same day, and keeps its very figures, so that not even rounding shows as a rise.
        plan = replace(plan, makespan=other.makespan, lateness=other.plan.lateness)
        return Adopted(other.assignment, plan, other.rank)
    found = adopt(rulebook, plan)
    delay = slack(rulebook.problem, found.plan or rulebook.build(found.assignment)) if latest else 0
    rank = Rank(found.rank.lateness, found.rank.makespan - delay, found.rank.excess, found.rank.penalty)
    return found if rank.beats(result.rank, NEGLIGIBLE * result.makespan) else None


def _with_plan(rulebook: Rulebook, result: Result, found: Adopted) -> Result:
    """The result with another plan. Its search, its bound and its day with no helper stay."""
    rank, restarts = found.rank, result.restarts
    figures: dict[str, Any] = {name: getattr(rank, name) for name in ("lateness", "makespan", "excess", "penalty")}
    figures["alone"] = min(restart.alone for restart in restarts)
    figures["lower_bound"] = max(restart.lower_bound for restart in restarts)
    stand_in = replace(restarts[0], assignment=found.assignment, plan=found.plan, **figures)
    record = {key: deepcopy(value) for key, value in result.plan.run.items() if key != "delay"}
    taken = verified(rulebook, [stand_in], None, record, result.plan.ignore_windows)
    return replace(taken, restarts=restarts, history=result.history)


def _with_the_better_day_alone(result: Result, other: Result) -> Result:
    """Where both have the same lone driver, the helpers get credit only against the better of their days."""
    if result.plan.alone is None or other.plan.alone is None or _lone_terms(result) != _lone_terms(other):
        return result
    if (other.alone_lateness, other.plan.alone) >= (result.alone_lateness, result.plan.alone):
        return result
    return replace(result, plan=replace(result.plan, alone=other.plan.alone), alone_lateness=other.alone_lateness)


def _lone_terms(result: Result) -> dict[str, Any]:
    return _terms_but(result, "helpers", "handover", "shift", *(() if result.plan.driver_loops else _OF_OUTINGS))


def _terms_but(result: Result, *left_out: str) -> dict[str, Any]:
    return {name: value for name, value in terms_of(result.plan).items() if name not in left_out}
