"""`vrpwh list`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from vrpwh_meta.cli import options
from vrpwh_meta.problem.rules import DEFAULT_RULE, RULES

if TYPE_CHECKING:
    from vrpwh_meta.search.operator import Operator
    from vrpwh_meta.search.parts import Part
    from vrpwh_meta.solving.registry import Registry
    from vrpwh_meta.tuning.subject import Subject

PARAMETER_TITLES = "Parameter", "Default", "Tuned over", "Meaning"


@click.command("list")
@click.argument("method", required=False)
@options.rule
@options.plugins
def listing(method: str | None, rule: str | None, plugins: tuple[str, ...]) -> None:
    """Show the methods and the plugins, or one METHOD's parameters under a rule.

    With `fleet` for METHOD, show the fleet search's operators and parameters.
    """
    from vrpwh_meta.reports.terminal import table
    from vrpwh_meta.solving.registry import Registry
    from vrpwh_meta.solving.settings import Settings
    from vrpwh_meta.tuning.subject import Subject

    registry = Registry(plugins)
    if method == "fleet" and method not in registry.methods:
        _show_the_fleet_search(registry)
        return
    if method is None:
        wanted = set(RULES if rule is None else [rule])
        methods = [(name, found.description) for name, found in registry.methods.items() if wanted & {*found.rules}]
        operators = [
            (name, found.kind, _rules_of(found), found.description)
            for name, found in registry.operators.items()
            if wanted & {*found.rules}
        ]
        click.echo(table([("Method", "What it does"), *methods], left=2) + "\n")
        click.echo(table([("Operator", "Kind", "Rules", "What it does"), *operators], left=4))
        if any("*" in rules for _, _, rules, _ in operators):
            click.echo("* Only if it is asked for by name, as in --set moves=NAME")
        for kind, title in ("acceptance", "Acceptance rule"), ("constraint", "Constraint"):
            parts = [part for part in registry.parts.values() if part.kind == kind and wanted & {*part.rules}]
            rows = [(part.name, _defaults_of(part), part.description) for part in parts]
            if rows:
                click.echo("\n" + table([(title, "Parameters", "What it does"), *rows], left=3))
        return
    defaults = registry.parameters(method, {}, rule or DEFAULT_RULE)
    lines = _field_rows(Subject(registry, Settings(method=method, rule=rule or DEFAULT_RULE)))
    for part in registry.used_by(defaults, rule or DEFAULT_RULE):
        lines += _part_rows(part, defaults.operator_values(part.name))
    click.echo(f"{method}: {registry.method(method).description}\n")
    click.echo(table([PARAMETER_TITLES, *lines], left=4) if lines else "No parameters.")


def _show_the_fleet_search(registry: Registry) -> None:
    from vrpwh_meta.fleet.settings import FleetSettings
    from vrpwh_meta.reports.terminal import table
    from vrpwh_meta.search.parameters import FLEET
    from vrpwh_meta.tuning.fleets import FleetSubject

    operators = [one for one in registry.operators.values() if one.kind == FLEET]
    rows = [(one.name + "*" * (not one.default_under), one.description) for one in operators]
    click.echo(table([("Fleet operator", "What it does"), *rows], left=2))
    if not all(one.default_under for one in operators):
        click.echo("* Only if it is asked for by name, as in --set fleet.operators=NAME")
    lines = _field_rows(FleetSubject(registry, FleetSettings()), prefix="fleet.")
    lines += [row for one in operators for row in _part_rows(one, {})]
    click.echo("\n" + table([PARAMETER_TITLES, *lines], left=4))


def _defaults_of(part: Part) -> str:
    return ", ".join(f"{key}={span.default:g}" for key, span in part.parameters.items())


def _rules_of(operator: Operator) -> str:
    if len(operator.default_under) == len(RULES):
        return "all"
    named_only = [f"{rule}*" for rule in operator.rules if rule not in operator.default_under]
    if len(operator.rules) == len(RULES) and operator.default_under:
        return ", ".join(["all", *named_only])
    return ", ".join([*operator.default_under, *named_only])


def _field_rows(subject: Subject, prefix: str = "") -> list[tuple[str, ...]]:
    return [
        (
            name,
            _shown(getattr(knob.owner, knob.key)),
            str(knob.dimension or ""),
            type(knob.owner).model_fields[knob.key].description or "",
        )
        for name, knob in subject.knobs().items()
        if name.startswith(prefix)
    ]


def _part_rows(part: Part, values: dict[str, float]) -> list[tuple[str, ...]]:
    meaning = f"Of the {part.kind} {'rule' if part.kind == 'acceptance' else 'operator'}."
    return [
        (name, str(span.default), f"{span.low} to {span.high}", meaning) for name, span in part.ranges(values).items()
    ]


def _shown(default: object) -> str:
    return ",".join(map(str, default)) if isinstance(default, tuple) else "" if default is None else str(default)
