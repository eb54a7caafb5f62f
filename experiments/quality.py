"""How close the methods come to the optimum. Name the parts to run: searches, auto, proofs, routes."""

from collections.abc import Sequence
from statistics import mean
from typing import Any

import click
from joblib import Parallel, delayed

from experiments.common import (
    FAMILIES,
    MIDDLING,
    Data,
    data_option,
    fresh,
    jobs_option,
    percent_above,
    quick_option,
    show,
    show_machine,
)
from vrpwh_meta import Instance, Result, solve

PARTS = ("searches", "auto", "proofs", "routes")
SEARCHES = ("alns", "genetic", "annealing")
PROOF_SECONDS = 20


class Quality:
    """In quick mode every time limit shrinks by the same factor."""

    def __init__(self, data: Data, jobs: int, quick: bool) -> None:
        self._data, self._jobs, self._scale = data, jobs, 0.002 if quick else 1.0
        self._seeds = range(1 if quick else 3)
        self._best = data.known("round_trip_best")

    def searches(self) -> None:
        """5 s on one core."""
        for label, families in self._both(MIDDLING):
            gaps = {method: self._gaps(families, method=method, time_limit=5) for method in SEARCHES}
            self._show_gaps(f"Mean gap on {label} instances: 5 s, one core", gaps)

    def auto(self) -> None:
        """1 s on two jobs."""
        for label, families in self._both(["paper50", "dense100", "skewed200", "long1000"]):
            gaps = self._gaps(families, time_limit=1, jobs=2)
            self._show_gaps(f"Mean gap on {label} instances: 1 s, two jobs", {"auto": gaps})

    def proofs(self) -> None:
        """What `auto` proves, and how soon."""
        instances = [instance for family in self._data.instances(FAMILIES).values() for instance in family]
        rows = [[instance.name] for instance in instances]
        for rule, column in ("round-trip", "round_trip_best"), ("drop-off", "drop_off_best"):
            known = self._data.known(column)
            for row, result in zip(rows, self._solve(instances, rule=rule, time_limit=PROOF_SECONDS), strict=True):
                above = f"{percent_above(result.makespan, known[row[0]]):+.4f}%" if known else "n/a"
                row += [above, "optimal" if result.optimal else f"{result.gap:.2%}", f"{result.seconds:.2f}"]
        header = [
            "instance",
            "round trips: to reference",
            "proven gap",
            "s",
            "drop-off: to reference",
            "proven gap",
            "s",
        ]
        show(f"auto with {PROOF_SECONDS} s", header, rows)

    def routes(self) -> None:
        """Savings on real routes."""
        routes, carry3 = self._data.routes(), self._data.known("drop_off_carry3")
        references = {"round-trip": self._data.known("round_trip_best"), "drop-off": self._data.known("drop_off_best")}
        rows = []
        for rule, known in references.items():
            cases: list[dict[str, Any]] = [{"method": "neighbor-expansion"}, {"method": "local-search"}]
            cases += [{"method": method, "time_limit": 5} for method in SEARCHES[:2] if rule == "drop-off"]
            for case in [
                *cases,
                *({"method": "auto", "time_limit": 5} | terms for terms in ({}, {"carry": 3}, {"helpers": 2})),
            ]:
                results = self._solve(routes, rule=rule, **case)
                against = (
                    {} if "helpers" in case else (carry3 if rule == "drop-off" else {}) if "carry" in case else known
                )
                gaps = [percent_above(r.makespan, against[r.instance.name]) for r in results] if against else []
                label = ", ".join(
                    [case["method"], *(f"{key} {case[key]}" for key in ("carry", "helpers") if key in case)]
                )
                figures = f"{mean(r.relative_saving for r in results):.2%}", f"{max(gaps):+.4f}%" if gaps else "n/a"
                rows.append(
                    [rule, label, *figures, sum(r.optimal for r in results), f"{max(r.seconds for r in results):.2f}"]
                )
        show(
            f"{len(routes)} routes",
            ["rule", "method", "mean saving", "worst gap to reference", "proven", "longest s"],
            rows,
        )

    def _both(self, families: Sequence[str]) -> list[tuple[str, dict[str, list[Instance]]]]:
        return [("reference", self._data.instances(families))] * (self._data.folder is not None) + [
            ("fresh", fresh(families))
        ]

    def _solve(self, instances: Sequence[Instance], **settings: Any) -> list[Result]:
        if "time_limit" in settings:
            settings["time_limit"] *= self._scale
        at_once = 1 if "jobs" in settings else self._jobs
        return list(Parallel(at_once)(delayed(solve)(instance, **settings) for instance in instances))

    def _gaps(self, families: dict[str, list[Instance]], **settings: Any) -> dict[str, float]:
        """Each family's mean gap to the reference, or else to what `auto` finds in a long run."""
        instances = [instance for family in families.values() for instance in family]
        unknown = [instance for instance in instances if instance.name not in self._best]
        self._best |= {r.instance.name: r.makespan for r in self._solve(unknown, time_limit=PROOF_SECONDS, seed=99)}
        results = [result for seed in self._seeds for result in self._solve(instances, seed=seed, **settings)]
        gaps = [(r.instance.name, percent_above(r.makespan, self._best[r.instance.name])) for r in results]
        return {family: mean(gap for name, gap in gaps if name.startswith(family)) for family in families}

    def _show_gaps(self, title: str, gaps: dict[str, dict[str, float]]) -> None:
        rows = [
            [method, *(f"{gap:.3f}%" for gap in (*row.values(), mean(row.values())))] for method, row in gaps.items()
        ]
        show(f"{title}, {len(self._seeds)} seeds", ["method", *next(iter(gaps.values())), "all"], rows)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@quick_option
@jobs_option
@data_option
def main(parts: tuple[str, ...], quick: bool, jobs: int, data: Data) -> None:
    show_machine()
    quality = Quality(data, jobs, quick)
    for part in parts or PARTS:
        getattr(quality, part)()


if __name__ == "__main__":
    main()
