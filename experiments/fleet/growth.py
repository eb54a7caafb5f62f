"""The cost of a stop against the time limit on stations of two sizes, how well the limit holds, and the memory.

The large station has ten districts like the small one's, and each of its limits is ten times as long. A small station
has less room to fill its last truck, so the table also has each size's cost against its own longest run.
"""

import threading
import time
import warnings

import click
import psutil

from experiments.common import jobs_option, quick_option, show, show_machine
from experiments.fleet.stations import TERMS
from vrpwh_meta import solve_fleet
from vrpwh_meta.fleet.generator import generate_pool

SECONDS_PER_STOP = 0.003, 0.006, 0.012


class Memory(threading.Thread):
    """Watches the megabytes of this process and its workers together. Shared pages count in each."""

    peak = 0.0

    def run(self) -> None:
        while True:
            total = 0
            for process in psutil.Process(), *psutil.Process().children(recursive=True):
                try:
                    total += process.memory_info().rss
                except psutil.Error:
                    continue
            self.peak = max(self.peak, total / 1e6)
            time.sleep(0.2)


@click.command(help=__doc__)
@quick_option
@jobs_option
def main(quick: bool, jobs: int) -> None:
    warnings.simplefilter("ignore")
    show_machine()
    (memory := Memory(daemon=True)).start()
    solve_fleet(generate_pool("urban", stops=60), iterations=5, jobs=jobs, **TERMS)  # Starts up.
    rows = []
    for stops in (30, 60) if quick else (500, 5000):
        pool, runs = generate_pool("urban", 7001, stops), []
        for limit in (stops * seconds for seconds in SECONDS_PER_STOP):
            began = time.perf_counter()
            plan = solve_fleet(pool, time_limit=limit, jobs=jobs, **TERMS).figures
            runs.append((limit, time.perf_counter() - began, (plan.cost or 0.0) / stops, plan, memory.peak))
        for limit, took, cost, plan, peak in runs:
            costs = f"{cost:.3f}", f"{cost / runs[-1][2] - 1:.1%}", f"{plan.lateness + plan.overtime:.0f} s"
            rows.append((stops, f"{limit:g}", f"{took:.1f}", plan.trucks, plan.helpers, *costs, f"{peak:,.0f}"))
    header = ["stops", "limit", "seconds", "trucks", "helpers", "cost of a stop", "above its longest run"]
    show("Growth", [*header, "late or over", "peak MB"], rows)


if __name__ == "__main__":
    main()
