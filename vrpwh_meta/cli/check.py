"""`vrpwh check`."""

from typing import Any

import click

from vrpwh_meta.cli.console import PLAN_IS_WRONG
from vrpwh_meta.cli.inputs import table_options
from vrpwh_meta.support.text import printable

MOST_FAULTS = 20


@click.command()
@click.argument("route_file", metavar="INPUT")
@click.argument("plan_file", metavar="PLAN.json")
@table_options
def check(route_file: str, plan_file: str, table: dict[str, Any]) -> int:
    """Replay a plan, and say what is wrong with it.

    For a route table, give the same table options as when the plan was made.
    """
    import vrpwh_meta

    route, plan = vrpwh_meta.read(route_file, **table), vrpwh_meta.read_plan(plan_file)
    verdict = vrpwh_meta.check(route, plan)
    if verdict.ok and verdict.timeline is not None:
        click.echo(printable(f"{plan_file}: the plan is valid, with a makespan of {verdict.timeline.makespan:.10g}"))
        return 0
    for fault in verdict.faults[:MOST_FAULTS]:
        click.echo(printable(f"{plan_file}: {fault}"))
    if len(verdict.faults) > MOST_FAULTS:
        click.echo(f"and {len(verdict.faults) - MOST_FAULTS:,} more faults")
    if isinstance(assumed := plan.run.get("assumptions"), list):
        for sentence in (sentence for sentence in assumed if sentence not in route.assumptions):
            click.echo(printable(f"The plan was made with other table options: {sentence}"))
    return PLAN_IS_WRONG
