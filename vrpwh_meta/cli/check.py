"""`vrpwh check`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from vrpwh_meta.cli import options
from vrpwh_meta.cli.check_constraints import constraint_values, has_excess, unchecked_constraints
from vrpwh_meta.cli.check_fleet import check_a_fleet
from vrpwh_meta.cli.console import MOST_FAULTS, PLAN_IS_WRONG
from vrpwh_meta.cli.inputs import pool_options
from vrpwh_meta.cli.strict import strict_code, strict_option
from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.support.text import listing, printable

if TYPE_CHECKING:
    from vrpwh_meta import Instance, Plan
    from vrpwh_meta.problem.timeline import Timeline


def _spread(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    with suppress(ValueError):
        if 0 <= (share := float(text[:-1]) / 100 if text.endswith("%") else float(text)) <= 1:
            return share
    raise click.BadParameter(f"it should be from 0% to 100%, as in 30%, not {text!r:.60}")


@click.command()
@click.argument("route_file", metavar="INPUT")
@click.argument("plan_file", metavar="PLAN.json")
@click.option("--vary", metavar="30%", callback=_spread, help="Replay many days, with every time off by up to so much.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="S", help="For --vary. Default: 0.")
@strict_option
@options.plugins
@options.parameters
@pool_options
@options.fleet_terms
def check(
    route_file: str, plan_file: str, vary: float | None, seed: int, strict: bool, table: dict[str, Any], **terms: Any
) -> int:
    """Replay a plan, say what is wrong with it, and list the stops that it serves outside their windows.

    Give the same input options as when the plan was made. --depart, --ignore-windows and --driver-loops override
    the plan's own.
    With --plugin it lists each constraint's value, for the parameters that the plan records or that --set gives.
    PLAN.json may also be a fleet. The options from --trucks on are for that, and override its own terms.
    """
    import vrpwh_meta
    from vrpwh_meta.fleet.formats.fleet_json import holds_a_fleet
    from vrpwh_meta.formats.plan_json import read_named_plan
    from vrpwh_meta.problem.terms import flag_of
    from vrpwh_meta.problem.windows import clock_time
    from vrpwh_meta.solving.departure import Leaving

    constraints = {key: terms.pop(key) for key in ("plugins", "parameters")}
    terms = {name: value for name, value in terms.items() if value is not None}
    if holds_a_fleet(plan_file):
        return check_a_fleet(route_file, plan_file, terms, table, constraints, strict, vary, seed)
    loops = terms.pop("driver_loops", None)
    for term in terms:
        raise InputError(f"{flag_of(term)} is for checking a fleet. A plan is held to the terms that it states")
    plan, name = read_named_plan(plan_file)
    plan = plan if loops is None else replace(plan, driver_loops=loops)
    earliest, latest = Leaving.of(table["depart"])
    depart = plan.depart if latest or earliest is None else clock_time(earliest)
    if depart is not None and depart == plan.depart and isinstance(delay := plan.run.get("delay"), int):
        table["depart"] = depart - delay  # The input is read as it was before `--depart latest` put the plan off.
    else:
        table["depart"] = depart
    plan = replace(plan, depart=depart, ignore_windows=bool(table["ignore_windows"] or plan.ignore_windows))
    day = {"ignore_windows": plan.ignore_windows, "free_order": RULES[plan.rule].free_order}
    route = _route_of(plan, name, vrpwh_meta.read_routes(route_file, **table | day), route_file)
    verdict = vrpwh_meta.check(route, plan, **constraints)

    lines = list(verdict.faults[:MOST_FAULTS])
    if verdict.ok and verdict.timeline is not None:
        lines.append(f"the plan is valid, with a makespan of {verdict.timeline.makespan:.10g}")
    for line in lines:
        click.echo(printable(f"{plan_file}: {line}"))
    if len(verdict.faults) > MOST_FAULTS:
        click.echo(f"and {len(verdict.faults) - MOST_FAULTS:,} more faults")
    if verdict.timeline is not None:
        _list_misses(route, verdict.timeline)
    for line in (*constraint_values(plan.run, verdict.excess), *unchecked_constraints(plan.run, verdict.excess)):
        click.echo(printable(f"  {line}"))
    if not verdict.ok or verdict.timeline is None:
        _list_other_options(route, plan)
        return PLAN_IS_WRONG
    if vary is not None:
        click.echo(_varied(route, plan, verdict.timeline, vary, seed))
    if not strict:
        return 0
    return strict_code(plan_file, [verdict.timeline], has_excess(plan.run, verdict.excess, constraints["plugins"]))


def _varied(route: Instance, plan: Plan, planned: Timeline, spread: float, seed: int) -> str:
    from vrpwh_meta.problem.checker import problem_of
    from vrpwh_meta.problem.variation import vary
    from vrpwh_meta.reports.variation import variation_report

    problem = problem_of(route, plan)
    return variation_report(problem, plan, planned, vary(problem, plan, spread, seed), spread)


def _route_of(plan: Plan, name: str | None, routes: list[Instance], source: str) -> Instance:
    """The only route, else the one that the plan names, else the one whose stops it serves."""
    served = {*plan.driver, *(stop for outing in plan.outings for stop in outing.serve)}
    for fitting in routes, [one for one in routes if one.name == name], [one for one in routes if {*one.ids} == served]:
        if len(fitting) == 1:
            return fitting[0]
    names = listing([route.name for route in routes])
    raise InputError(f"{source}: it holds {len(routes)} routes ({names}): choose the plan's with --route")


def _list_other_options(route: Instance, plan: Plan) -> None:
    # The departure that is in use is no other option, whatever reason its sentence gives for it.
    leaves = None if plan.depart is None else "{:02}:{:02}".format(*divmod(int(plan.depart // 60), 60))
    if isinstance(assumed := plan.run.get("assumptions"), list):
        for sentence in map(str, assumed):
            if sentence not in route.assumptions and not (leaves and leaves in sentence):
                click.echo(printable(f"The plan was made with other table options: {sentence}"))


def _list_misses(route: Instance, timeline: Timeline) -> None:
    unit = " s" if route.time_unit else ""
    for word, misses in ("late", timeline.late), ("early", timeline.early):
        for stop, time in misses.items():
            click.echo(printable(f"  stop {stop!r} is served {time:.10g}{unit} {word}"))
    if timeline.break_ is not None and timeline.break_.late:
        click.echo(f"  the break starts {timeline.break_.late:.10g}{unit} late")
    if timeline.lateness:
        click.echo(f"  the lateness is {timeline.lateness:.10g}{unit} in all")
    if timeline.overtime:
        click.echo(f"  the overtime is {timeline.overtime:.10g}{unit}")
