"""What a benchmark is told of its instances by others: best known values, and published results."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from vrpwh_meta.benchmarking.records import Key
from vrpwh_meta.benchmarking.spec import FleetSpec, Spec, is_published
from vrpwh_meta.benchmarking.values import Value, has_own_costs, read_values, solution_beside, solution_cost
from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.terms import HOUR
from vrpwh_meta.studies.inputs import Case, fleet_settings
from vrpwh_meta.studies.outcomes import Outcome


class Outside(NamedTuple):
    """`best` has the best known values by instance, and `runs` the rows of the published arms."""

    best: dict[str, float]
    runs: dict[Key, Outcome]


def outside_results(spec: Spec, files: Sequence[Any], cases: Sequence[Case]) -> Outside:
    """Read them all. A pool's file has the same position in `files` as the pool has in `cases`."""
    names = [case.name for case in cases]
    best = {}
    for file, case in zip(files, cases, strict=False):
        if isinstance(case, Pool) and (solution := solution_beside(file)):
            best[case.name] = solution_cost(solution, fleet_settings(spec).problem_of(case))
    if spec.best is not None:
        best |= {name: min(row.value for row in rows) for name, rows in read_values(spec.best, names).items()}
        if zeros := [name for name, value in best.items() if value == 0]:
            raise InputError(f"{spec.best}: the value of {zeros[0]!r} is 0, and no gap can be measured from that")
    runs: dict[Key, Outcome] = {}
    for label, entry in spec.methods.items():
        if is_published(entry):
            for name, rows in read_values(str(entry), names).items():
                runs |= {(name, label, seed): _outcome(row) for seed, row in _by_seed(entry, name, rows).items()}
    return Outside({name: value for name, value in best.items() if value is not None}, runs)


def for_distances(spec: Spec, files: Sequence[Any], cases: Sequence[Any]) -> Spec:
    """A .sol file gives a distance. If every input has one, and nothing else is aimed at, the cost becomes that."""
    if not isinstance(spec, FleetSpec) or spec.priced or spec.aim or not (files and all(map(solution_beside, files))):
        return spec
    if any(map(has_own_costs, cases)):
        return spec
    warn(f"the .sol files give distances, so the aim is the trucks' time in all, as with --hour-cost {HOUR:g}")
    return spec.model_copy(update={"hour_cost": HOUR})


def _by_seed(file: object, name: str, rows: Sequence[Value]) -> dict[int, Value]:
    found = {number if row.seed is None else row.seed: row for number, row in enumerate(rows)}
    if len(found) < len(rows):
        raise InputError(f"{file}: two rows of {name!r} have the same seed")
    return found


def _outcome(row: Value) -> Outcome:
    if row.seconds is None:
        return Outcome(makespan=row.value, seconds=math.nan)
    return Outcome(makespan=row.value, seconds=row.seconds, history=[(row.seconds, row.value)])
