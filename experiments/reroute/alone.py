"""The day with no helper, which the helper's saving is measured from, against PyVRP's in the same time.

PyVRP gets the whole time limit, and the truck's quickest ways, short cuts included.

These results were measured on the machine that docs/results.md describes. They are the gaps to PyVRP 0.14.1 in 5 s. The
drone cases are generated, with 175 points.

\b
cases      instances  mean     least    most
free       10         -0.287%  -0.783%  +0.015%
practical  10         -0.155%  -1.100%  +0.351%
drone      6          -1.691%  -2.276%  -0.817%
"""

from itertools import pairwise
from statistics import mean

import click
import joblib
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from experiments.common import Data, data_option, jobs_option, percent_above, quick_option, show, show_machine
from experiments.reroute.cases import Cases, real_routes, solve_each, truck_and_drone
from vrpwh_meta import Instance

TICKS = 100  # In a unit of time, since PyVRP counts in whole numbers.
NEVER = 10**10


def pyvrp_day(instance: Instance, seconds: float) -> float:
    """The makespan of PyVRP's order, timed here. The instance has one depot, and at most one window at a stop."""
    drive = shortest_path(csgraph_from_dense(instance.travel.drive, null_value=np.inf))
    windows = [own[0] if own else (0.0, np.inf) for own in instance.windows or [()] * len(instance)]
    ticks = np.clip(TICKS * np.array(windows), 0, NEVER).astype(int).tolist()
    clients = [
        pyvrp.Client(place, service_duration=round(TICKS * service), tw_early=opens, tw_late=closes)
        for place, (service, (opens, closes)) in enumerate(zip(instance.service, ticks, strict=True), start=1)
    ]
    truck = pyvrp.VehicleType(start_late=0, unit_distance_cost=0, unit_duration_cost=1)
    truck = pyvrp.VehicleType() if instance.windows is None else truck
    times, places = [np.rint(TICKS * drive).astype(np.int64)], [pyvrp.Location(0, 0) for _ in drive]
    problem = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [truck], times, times)
    (route,) = pyvrp.solve(problem, MaxRuntime(seconds), display=False).best.routes()
    now = 0.0
    for here, there in pairwise([0, *(visit.idx + 1 for visit in route if visit.is_client()), 0]):
        now += drive[here, there]
        if there:
            now = max(now, windows[there - 1][0]) + instance.service[there - 1]
    return now


@click.command(help=__doc__)
@data_option
@quick_option
@jobs_option
def main(data: Data, quick: bool, jobs: int) -> None:
    show_machine()
    seconds, rows = 0.02 if quick else 5.0, []
    drone = Cases([truck_and_drone(seed, 20 if quick else 174) for seed in range(7000, 7006)], {"carry": 1})
    for name, cases in (real_routes(data.folder) | {"drone": drone}).items():
        runs = ((instance, cases.terms | {"time_limit": seconds}) for instance in cases.instances)
        ours = solve_each(runs, jobs, lambda result: result.alone)
        theirs = joblib.Parallel(jobs)(joblib.delayed(pyvrp_day)(instance, seconds) for instance in cases.instances)
        gaps = list(map(percent_above, ours, theirs))
        rows.append([name, len(gaps), *(f"{figure(gaps):+.3f}%" for figure in (mean, min, max))])
    show("`alone` against PyVRP's day", ["cases", "instances", "mean", "least", "most"], rows)


if __name__ == "__main__":
    main()
