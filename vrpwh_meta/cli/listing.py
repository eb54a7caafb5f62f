"""`vrpwh list`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from vrpwh_meta.cli import options

if TYPE_CHECKING:
    from vrpwh_meta.search.method import Method
    from vrpwh_meta.search.operator import Operator


@click.command("list")
@click.argument("method", required=False)
@options.plugins
def listing(method: str | None, plugins: tuple[str, ...]) -> None:
    """Show the methods and operators, or one METHOD's parameters."""
    from vrpwh_meta.reports.terminal import table
    from vrpwh_meta.solving.registry import Registry

    registry = Registry(plugins)
    if method is None:
        methods = [(name, found.description) for name, found in registry.methods.items()]
        operators = [(name, found.kind, found.description) for name, found in registry.operators.items()]
        click.echo(table([("Method", "What it does"), *methods], left=2) + "\n")
        click.echo(table([("Operator", "Kind", "What it does"), *operators], left=3))
        return
    rows = _parameter_rows(registry.method(method), registry.used_by(registry.parameters(method, {})))
    click.echo(f"{method}: {registry.method(method).description}\n")
    click.echo(table([("Parameter", "Default", "Tuned over", "Meaning"), *rows], left=4) if rows else "No parameters.")


def _parameter_rows(method: Method, operators: list[Operator]) -> list[tuple[str, str, str, str]]:
    spans = {name: f"{span.low} to {span.high}" for name, span in method.parameters.ranges().items()}
    rows = [
        (name, _shown(field.default), spans.get(name, ""), field.description or "")
        for name, field in method.parameters.model_fields.items()
        if name != "operators"
    ]
    return rows + [
        (f"{operator.name}.{key}", str(span.default), f"{span.low} to {span.high}", f"Of the {operator.kind} operator.")
        for operator in operators
        for key, span in operator.parameters.items()
    ]


def _shown(default: object) -> str:
    return ",".join(map(str, default)) if isinstance(default, tuple) else "" if default is None else str(default)
