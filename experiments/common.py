"""What the experiments share: their flags, their data, and their tables."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from vrpwh_meta import Instance, generate, read, read_routes
from vrpwh_meta.problem.generator import FAMILIES as _FAMILIES
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.studies.machine import describe_machine

FAMILIES = [family for family in _FAMILIES if family != "paper"]
FIXED_RULES = [name for name, traits in RULES.items() if not traits.free_order]
FRESH_SEEDS = (7001, 7002)  # No tuning or development used these.

quick_option = click.option("--quick", is_flag=True, help="A few seconds' worth, which only shows that it runs.")
jobs_option = click.option("--jobs", default=2, show_default=True, help="Runs at a time. Keep it within the cores.")
data_option = click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    callback=lambda context, parameter, folder: Data(folder),
    help="A folder with the reference data. Without it, generated instances and the example stand in.",
)


def out_option(name: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Where a study is stored."""
    return click.option("--out", type=Path, default=Path("results", name), show_default=True)


def fresh(families: Iterable[str]) -> dict[str, list[Instance]]:
    """Two newly generated instances of each family."""
    return {family: [generate(family, seed=seed) for seed in FRESH_SEEDS] for family in families}


class Data:
    """Reference instances, their known values and real routes, none of which ships with the project."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    def instances(self, families: Iterable[str]) -> dict[str, list[Instance]]:
        """Each family's reference instances."""
        if self.folder is None:
            return fresh(families)
        files = self.folder / "reference" / "instances"
        return {family: [read(path) for path in sorted(files.glob(f"{family}?.json"))] for family in families}

    def routes(self) -> list[Instance]:
        """The real routes."""
        return read_routes() if self.folder is None else [read(p) for p in sorted(self.folder.glob("routes/*.csv"))]

    def rows(self, name: str) -> list[dict[str, str]]:
        """The rows of one of the reference tables."""
        return (
            []
            if self.folder is None
            else list(csv.DictReader((self.folder / "reference" / name).read_text().splitlines()))
        )

    def known(self, column: str) -> dict[str, float]:
        """A column of the reference values, by instance or route."""
        rows = self.rows("values.csv") + self.rows("route-values.csv")
        return {row.get("instance") or row["route"]: float(row[column]) for row in rows if row.get(column)}


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table as Markdown."""
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows)]
    click.echo("\n".join([f"{title}\n", *lines, ""]))


def show_machine() -> None:
    """Print what the figures were measured on."""
    click.echo("; ".join(describe_machine().values()) + "\n")


def percent_above(makespan: float, reference: float) -> float:
    """A gap. It is rounded, since the reference values have six decimals."""
    return round(100 * (makespan / reference - 1), 5) + 0.0


def peak_megabytes() -> float:
    """Linux only. The portable `ru_maxrss` would count the parent's peak too."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1000 if found else float("nan")
