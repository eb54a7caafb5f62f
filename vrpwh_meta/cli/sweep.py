"""`--sweep`, for `solve` and `fleet`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from vrpwh_meta.cli.console import BAD_INPUT, INTERRUPTED, counting_bar, tell
from vrpwh_meta.cli.strict import exit_code_of
from vrpwh_meta.errors import InputError
from vrpwh_meta.support.text import listing

if TYPE_CHECKING:
    from vrpwh_meta.sweeps.result import Sweep


class Swept(NamedTuple):
    """What the flag says."""

    key: str
    values: list[Any]


def _swept(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> Swept | None:
    if not texts:
        return None
    if len(texts) > 1:
        raise click.BadParameter("one key can be swept at a time")
    key, equals, listed = texts[0].partition("=")
    values = [text.strip() for text in listed.split(",")]
    if not (equals and all(values)):
        raise click.BadParameter(f"{texts[0]!r:.60} is not of the form KEY=A,B,C, as in carry=1,2,3")
    return Swept(key.strip().removeprefix("--"), [_value(text) for text in values])


def _value(text: str) -> Any:
    for number in int, float:
        with suppress(ValueError):
            return number(text)
    return {"none": None, "true": True, "false": False}.get(text.lower(), text)


sweep_option = click.option(
    "--sweep",
    "swept",
    multiple=True,
    metavar="KEY=A,B,C",
    callback=_swept,
    help="One run for each value of a term, a cost or a plugin's parameter, as in carry=1,2,3.",
)


def require_room(swept: Swept, paths: Sequence[Path], sources: Sequence[Any]) -> None:
    """Refuse, before any search, a value's file that cannot be written."""
    from vrpwh_meta.support.files import ensure_writable
    from vrpwh_meta.sweeps.writing import paths_beside

    for path in paths:
        for own in paths_beside(path, swept.values).values():
            ensure_writable(own, sources)


def sweep_in_view(stops: Any, swept: Swept, settings: dict[str, Any], paths: Sequence[Path]) -> Sweep:
    """Run a sweep under a progress bar, and write its files."""
    from vrpwh_meta import sweep
    from vrpwh_meta.sweeps.writing import plans_json, write_sweep

    with counting_bar(stops.name, "runs") as progress:
        found = sweep(stops, *swept, progress=progress, **settings)
    for path in paths:
        try:
            written = write_sweep(found, path)
        except InputError:
            click.echo(plans_json([found]), nl=False)  # So that the searches are not lost.
            raise
        tell(f"Wrote {listing(list(map(str, written)))}")
    if not paths:
        tell("For a plot of the sweep, add --out sweep.png")
    return found


def print_sweeps(sweeps: Sequence[Sweep], as_json: bool, remarks: str) -> None:
    """The tables or the plans, and what goes below them."""
    from vrpwh_meta.sweeps.tables import summary
    from vrpwh_meta.sweeps.writing import plans_json

    if as_json:
        click.echo(plans_json(sweeps), nl=False)
        for line in remarks.splitlines():
            tell(line)
    else:
        click.echo("\n\n".join([*map(summary, sweeps), remarks]).rstrip())


def exit_code_of_sweeps(sweeps: Sequence[Sweep], strict: bool) -> int:
    """A value with no plan counts as bad input."""
    if any(sweep.interrupted for sweep in sweeps):
        return INTERRUPTED
    if any(len(sweep.results) < len(sweep.variable.values) for sweep in sweeps):
        return BAD_INPUT
    named = (
        (f"{sweep.subject.instance.name} with {sweep.variable.label(value)}", result)
        for sweep in sweeps
        for value, result in sweep.results.items()
    )
    return exit_code_of(named) if strict else 0
