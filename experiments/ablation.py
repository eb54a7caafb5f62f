"""ALNS without each of its operators in turn, and without each kind, as a benchmark with a report."""

from pathlib import Path
from typing import Any

import click

from experiments.common import jobs_option, out_option, quick_option
from vrpwh_meta import bench
from vrpwh_meta.solving.registry import Registry


def variants() -> dict[str, dict[str, Any]]:
    """Each variant's parameters."""
    registry = Registry()
    used = registry.used_by(registry.parameters("alns", {}))
    found: dict[str, dict[str, Any]] = {"everything": {}, "no moves": {"moves": []}, "no rebuilds": {"destroys": []}}
    for left_out in used:
        rest = [operator.name for operator in used if operator.kind == left_out.kind and operator is not left_out]
        found[f"no {left_out.name}"] = {f"{left_out.kind}s": rest}
    return found


@click.command(help=__doc__)
@quick_option
@jobs_option
@out_option("ablation")
def main(quick: bool, jobs: int, out: Path) -> None:
    methods = {label: {"method": "alns", "parameters": parameters} for label, parameters in variants().items()}
    size: dict[str, Any] = {"families": ["paper50", "dense100", "skewed200", "packed120"], "count": 5, "seeds": 2}
    if quick:
        size = {"families": ["paper25"], "count": 2, "seeds": 1}
    click.echo(bench(methods=methods, time_limit=0.01 if quick else 0.25, jobs=jobs, out=out, **size))


if __name__ == "__main__":
    main()
