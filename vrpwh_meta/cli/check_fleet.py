"""`vrpwh check`, for a fleet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from vrpwh_meta.cli.check_constraints import constraint_values, has_excess, unchecked_constraints
from vrpwh_meta.cli.console import MOST_FAULTS, PLAN_IS_WRONG
from vrpwh_meta.cli.strict import strict_code
from vrpwh_meta.support.text import counted, listing, printable

if TYPE_CHECKING:
    from vrpwh_meta.fleet.checker import FleetVerdict
    from vrpwh_meta.fleet.plan import Fleet


def check_a_fleet(
    source: str,
    path: str,
    terms: dict[str, Any],
    table: dict[str, Any],
    constraints: dict[str, Any],
    strict: bool,
    spread: float | None,
    seed: int,
) -> int:
    """Say what is wrong with a fleet or else what it costs, and list its lateness, overtime and unserved stops.

    With a `spread`, also say how it stands up when its times vary by that share.
    """
    from vrpwh_meta import check_fleet, read_fleet, read_pool
    from vrpwh_meta.solving.departure import Leaving

    fleet = _under(read_fleet(path), terms, bool(table["ignore_windows"]))
    depart = None if Leaving.of(table["depart"]).latest else table["depart"]
    pool = read_pool(source, **table | {"depart": depart})
    if depart is None and fleet.depart not in (None, pool.depart):  # It was made with --depart.
        pool = read_pool(source, **table | {"depart": fleet.depart})
    elif depart is not None and fleet.depart not in (None, pool.depart):
        trucks = tuple(truck._replace(plan=replace(truck.plan, depart=None)) for truck in fleet.trucks)
        fleet = replace(fleet, depart=pool.depart, trucks=trucks)
    verdict = check_fleet(pool, fleet, **constraints)

    for line in verdict.faults[:MOST_FAULTS] or [_valid(fleet, verdict)]:
        click.echo(printable(f"{path}: {line}"))
    if len(verdict.faults) > MOST_FAULTS:
        click.echo(f"and {len(verdict.faults) - MOST_FAULTS:,} more faults")
    for line in _remarks(fleet, verdict, " s" if pool.time_unit else ""):
        click.echo(printable(f"  {line}"))
    if not verdict.ok:
        return PLAN_IS_WRONG
    if spread is not None and fleet.trucks:
        from vrpwh_meta.fleet.variation import vary_fleet
        from vrpwh_meta.reports.fleet.variation import fleet_variation_report

        click.echo(fleet_variation_report(fleet, verdict.days, vary_fleet(pool, fleet, spread, seed), spread))
    if not strict:
        return 0
    checked = zip(fleet.trucks, verdict.trucks, strict=True)
    excess = any(has_excess(truck.plan.run, own.excess, constraints["plugins"]) for truck, own in checked)
    return strict_code(path, verdict.days, excess, bool(fleet.unserved))


def _under(fleet: Fleet, given: dict[str, Any], ignore_windows: bool) -> Fleet:
    """The fleet with these terms in place of its own and its trucks'."""
    from vrpwh_meta.fleet.terms import CREW_TERMS, FleetTerms
    from vrpwh_meta.problem.terms import Terms

    terms = FleetTerms(**dict(fleet.terms) | {name: given[name] for name in given.keys() - CREW_TERMS})
    checked = Terms(**{name: given[name] for name in given.keys() & CREW_TERMS})
    changes = {name: getattr(checked, name) for name in checked.model_fields_set}
    changes |= {"ignore_windows": True} if ignore_windows else {}
    changes |= {"shift": None, "overtime": None} if "shift" in given else {}
    trucks = tuple(truck._replace(plan=replace(truck.plan, **changes)) for truck in fleet.trucks)
    # The fleet with no helper was costed under the file's own terms.
    return replace(fleet, terms=terms, trucks=trucks, alone=None if given else fleet.alone)


def _valid(fleet: Fleet, verdict: FleetVerdict) -> str:
    crews = f"{counted(len(verdict.days), 'truck')} and {counted(sum(day.helpers for day in verdict.days), 'helper')}"
    cost = "" if verdict.cost is None else f", at a cost of {verdict.cost:.10g}"
    return f"the fleet is valid, with {crews}{cost}"


def _remarks(fleet: Fleet, verdict: FleetVerdict, unit: str) -> Iterator[str]:
    for truck, own, day in zip(fleet.trucks, verdict.trucks, verdict.days, strict=False):
        assert own.timeline is not None
        yield f"{truck.name}: {counted(len(truck.stops), 'stop')}, with a makespan of {day.length:.10g}{unit}"
        for stop, time in own.timeline.late.items():
            yield f"  stop {stop!r} is served {time:.10g}{unit} late"
        if (rest := own.timeline.break_) is not None and rest.late:
            yield f"  the break starts {rest.late:.10g}{unit} late"
        if day.overtime:
            yield f"  the overtime is {day.overtime:.10g}{unit}"
        yield from (f"  {line}" for line in constraint_values(fleet.run, own.excess))
    if verdict.trucks:
        yield from unchecked_constraints(fleet.run, verdict.trucks[0].excess)
    if fleet.unserved:
        yield f"unserved: {listing(fleet.unserved, len(fleet.unserved))}"
    if verdict.ok and fleet.cost is not None and verdict.cost is None:
        yield f"Its stated cost, {fleet.cost:.10g}, is not checked: give --truck-cost, --hour-cost and --helper-cost"
