"""PyVRP as an arm of a benchmark under the reroute rule: a truck with no helper. It imports nothing of vrpwh_meta.

    --solver 'pyvrp={python} examples/pyvrp_truck.py {instance} {plan} {seed} {seconds}'

It keeps the first window of each stop, and knows nothing of a break.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

TICKS = 1000  # In a unit of time, since PyVRP counts in whole numbers.
NEVER = 10**9


def ticks(value: float | None, missing: float = NEVER) -> int:
    return round(TICKS * (missing if value is None else value))


def problem_of(instance: dict[str, Any]) -> pyvrp.ProblemData:
    """The places are the depot, the stops, and another depot if the day ends there."""
    drive = np.array([[ticks(value) for value in row] for row in instance["drive"]])
    np.fill_diagonal(drive, 0)
    clients = []
    for place, stop in enumerate(instance["stops"], start=1):
        opens, closes = stop.get("windows", [[None, None]])[0]
        window = {"tw_early": max(0, ticks(opens, missing=0)), "tw_late": max(0, ticks(closes))}
        clients.append(pyvrp.Client(place, service_duration=ticks(stop["service"]), **window))
    depots = [pyvrp.Depot(0), pyvrp.Depot(len(drive) - 1 if len(drive) > len(clients) + 1 else 0)]
    truck = pyvrp.VehicleType(end_depot=1, start_late=0, unit_distance_cost=0, unit_duration_cost=1)
    return pyvrp.ProblemData([pyvrp.Location(0, 0) for _ in drive], clients, depots, [truck], [drive], [drive])


def plan_of(order: list[str]) -> dict[str, Any]:
    calls = [{"at": None}, *({"at": stop, "serve": True} for stop in order), {"at": None}]
    return {"format": "vrpwh-plan", "version": 2, "rule": "reroute", "driver": order, "truck": calls, "outings": []}


def main(instance_file: str, plan_file: str, seed: str, seconds: str) -> None:
    ends = time.monotonic() + float(seconds)
    instance = json.loads(Path(instance_file).read_text("utf-8"))
    problem = problem_of(instance)
    best = pyvrp.solve(problem, MaxRuntime(max(0.0, ends - time.monotonic())), seed=int(seed), display=False).best
    (route,) = best.routes()
    order = [instance["stops"][visit.idx]["id"] for visit in route if visit.is_client()]
    Path(plan_file).write_text(json.dumps(plan_of(order)), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
