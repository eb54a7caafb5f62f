"""`vrpwh list`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from vrpwh_meta.cli import options
from vrpwh_meta.problem.rules import DEFAULT_RULE, RULES

if TYPE_CHECKING:
    from vrpwh_meta.search.operator import Operator
    from vrpwh_meta.search.parameters import Parameters
    from vrpwh_meta.search.parts import Part


@click.command("list")
@click.argument("method", required=False)
@options.rule
@options.plugins
def listing(method: str | None, rule: str | None, plugins: tuple[str, ...]) -> None:
    """Show the methods and the plugins, or one METHOD's parameters under a rule."""
    from vrpwh_meta.reports.terminal import table
    from vrpwh_meta.solving.registry import Registry

    registry = Registry(plugins)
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
    lines = _parameter_rows(defaults, registry.used_by(defaults, rule or DEFAULT_RULE))
    click.echo(f"{method}: {registry.method(method).description}\n")
    click.echo(
        table([("Parameter", "Default", "Tuned over", "Meaning"), *lines], left=4) if lines else "No parameters."
    )


def _defaults_of(part: Part) -> str:
    return ", ".join(f"{key}={span.default:g}" for key, span in part.parameters.items())


def _rules_of(operator: Operator) -> str:
    if len(operator.default_under) == len(RULES):
        return "all"
    named_only = [f"{rule}*" for rule in operator.rules if rule not in operator.default_under]
    if len(operator.rules) == len(RULES) and operator.default_under:
        return ", ".join(["all", *named_only])
    return ", ".join([*operator.default_under, *named_only])


def _parameter_rows(defaults: Parameters, operators: list[Part]) -> list[tuple[str, str, str, str]]:
    spans = {name: f"{span.low} to {span.high}" for name, span in defaults.ranges().items()}
    rows = [
        (name, _shown(getattr(defaults, name)), spans.get(name, ""), field.description or "")
        for name, field in type(defaults).model_fields.items()
        if name != "operators"
    ]
    return rows + [
        (
            name,
            str(span.default),
            f"{span.low} to {span.high}",
            f"Of the {operator.kind} {'rule' if operator.kind == 'acceptance' else 'operator'}.",
        )
        for operator in operators
        for name, span in operator.ranges(defaults.operator_values(operator.name)).items()
    ]


def _shown(default: object) -> str:
    return ",".join(map(str, default)) if isinstance(default, tuple) else "" if default is None else str(default)
