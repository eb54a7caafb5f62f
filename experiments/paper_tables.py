"""The paper's Tables 4 and 8, beside what its text really gives.

These results were measured on the machine that docs/results.md describes. Table 8 by the paper's text has 10,000
instances a row. The rows of 10, 25 and 50 stops have mean services of 1, 2 and 3, and an alpha of 1, 4 and 2. The last
three columns are over 100 instances, so they are noisier. `alns` has 50 iterations, and no drop-off outing crosses the
depot.

\b
N   p     baseline  lookahead  knapsack  neighbor-expansion  randomized-expansion  alns   round-trip optimum  drop-off
10  0     16.27     0.00       0.00      0.00                0.00                  0.00   0.00                0.00
10  0.25  16.28     0.25       0.25      0.44                0.44                  0.96   0.96                2.34
10  0.5   16.25     0.48       0.48      0.83                0.83                  1.60   1.60                4.03
10  0.75  16.29     0.71       0.70      1.16                1.16                  2.27   2.27                4.88
10  1     16.26     0.91       0.90      1.44                1.44                  2.44   2.44                4.94
25  0     56.22     0.00       0.00      0.00                0.00                  0.00   0.00                0.00
25  0.25  56.22     1.53       1.53      2.59                2.59                  5.52   5.52                11.70
25  0.5   56.23     2.93       2.92      4.80                4.81                  10.24  10.24               18.30
25  0.75  56.30     4.23       4.20      6.71                6.72                  11.92  11.92               19.14
25  1     56.31     5.43       5.41      8.33                8.35                  13.99  13.99               20.13
50  0     156.34    0.00       0.00      0.00                0.00                  0.00   0.00                0.00
50  0.25  156.23    13.92      13.74     18.50               18.57                 30.95  30.95               36.67
50  0.5   156.29    24.47      24.54     31.65               32.03                 53.54  53.54               69.44
50  0.75  156.22    31.97      32.95     40.95               41.83                 61.36  61.37               72.80
50  1     156.44    37.16      39.44     47.58               48.93                 64.35  64.37               72.91

The 45 means of the three deterministic heuristics lie within 1.9 standard errors of those of an independent
implementation (`--data`).

Table 4, the stops that the helper serves:

\b
radius  printed  lookahead  knapsack  neighbor-expansion  randomized-expansion
1       17.62    28.62      29.12     32.60               33.45
2       16.90    25.25      25.42     29.78               30.26
5       14.52    18.58      18.57     24.18               24.29
10      11.32    12.78      12.76     18.70               18.73
25      6.51     6.52       6.52      11.01               11.01
50      3.77     3.58       3.58      6.53                6.53
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import click
import numpy as np
from joblib import Parallel, delayed

from experiments.common import Data, data_option, jobs_option, quick_option, show
from vrpwh_meta import Assignment, Instance, generate, solve
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.stop import AnyOf
from vrpwh_meta.solving.registry import Registry

HEURISTICS = ("lookahead", "knapsack", "neighbor-expansion", "randomized-expansion")
REPETITIONS = 5
CHUNK = 500
SEEDS_PER_ROW = 10**7

TABLE_4 = {1: 17.620, 2: 16.897, 5: 14.516, 10: 11.324, 25: 6.508, 50: 3.772}  # Stops skipped, by radius.
SETTINGS_8 = [
    {"stops": stops, "p": p, "mu": mu, "alpha": alpha}
    for stops, mu, alpha in ((10, 1, 1), (25, 2, 4), (50, 3, 2))
    for p in (0, 0.25, 0.5, 0.75, 1)
]
# As printed, with each row including all the rows above it: the baseline, and then the four heuristics.
TABLE_8 = [
    (16.277, 16.277, 16.277, 14.825, 14.955),
    (32.574, 32.184, 32.365, 29.666, 29.926),
    (48.889, 47.790, 48.277, 44.534, 44.927),
    (65.180, 63.101, 63.985, 59.393, 59.916),
    (81.468, 78.192, 79.518, 74.241, 74.896),
    (137.739, 134.462, 135.789, 122.319, 123.069),
    (194.030, 188.837, 191.005, 170.438, 171.292),
    (250.420, 241.678, 245.323, 218.603, 219.560),
    (306.652, 292.994, 298.562, 266.637, 267.676),
    (362.934, 343.226, 350.978, 314.746, 315.899),
    (519.123, 499.414, 507.166, 425.126, 424.158),
    (675.370, 639.488, 653.169, 535.478, 532.364),
    (831.623, 770.076, 791.248, 645.841, 640.581),
    (987.823, 895.194, 922.998, 756.159, 748.653),
    (1144.158, 1016.848, 1049.867, 866.607, 856.817),
]

Measure = Callable[[Instance, int], list[float]]


def heuristics(instance: Instance, seed: int) -> Iterator[tuple[float, int]]:
    """Each heuristic's saving and number of helper stops. It skips `solve`, whose checks would take longer."""
    registry = Registry()
    for name in HEURISTICS:
        method = registry.method(name)
        parameters = registry.parameters(name, {"repetitions": REPETITIONS} if name == HEURISTICS[-1] else {})
        run = Run(Problem(instance), seed=seed, stop=AnyOf(), operators=registry.operators, parameters=parameters)
        assignment = method.function(run, parameters) or run.best
        assert isinstance(assignment, Assignment)
        yield instance.baseline - run.rule.rank(assignment).makespan, int(np.count_nonzero(assignment.helper))


def skipped(instance: Instance, seed: int) -> list[float]:
    return [stops for _, stops in heuristics(instance, seed)]


def savings(instance: Instance, seed: int) -> list[float]:
    return [instance.baseline, *(saving for saving, _ in heuristics(instance, seed))]


def beyond(instance: Instance, seed: int) -> list[float]:
    """What ALNS, the round-trip optimum and drop-off save. No drop-off outing crosses the depot."""
    search = solve(instance, "alns", seed=seed, iterations=50)
    return [search.saving, *(solve(instance, "exact", rule=rule).saving for rule in ("round-trip", "drop-off"))]


def means(measure: Measure, recipe: dict[str, Any], row: int, count: int, jobs: int) -> np.ndarray:
    """Means over random instances, streamed in chunks so that any count fits in memory."""
    first, size = row * SEEDS_PER_ROW, min(CHUNK, math.ceil(count / jobs))
    chunks = (range(start, min(start + size, first + count)) for start in range(first, first + count, size))
    totals = Parallel(jobs, return_as="generator")(delayed(_total)(measure, recipe, seeds) for seeds in chunks)
    return np.asarray(sum(totals)) / count


def _total(measure: Measure, recipe: dict[str, Any], seeds: range) -> np.ndarray:
    return np.sum([measure(generate(seed=seed, **recipe), seed) for seed in seeds], axis=0)


def _cells(values: Any) -> list[str]:
    return [f"{round(value, 2) + 0.0:.2f}" for value in values]


@click.command(help=__doc__)
@click.option("--instances", default=10_000, show_default=True, help="Per row. The paper has 1000000.")
@click.option("--sample", default=100, show_default=True, help="Per row, for the search and the optima.")
@quick_option
@jobs_option
@data_option
def main(instances: int, sample: int, quick: bool, jobs: int, data: Data) -> None:
    instances, sample = (10, 1) if quick else (instances, sample)
    mean_of = partial(means, jobs=jobs)
    rows = [
        [
            radius,
            f"{printed:.2f}",
            *_cells(mean_of(skipped, {"stops": 100, "radius": radius, "p": 0.5, "mu": 2, "alpha": 1}, row, instances)),
        ]
        for row, (radius, printed) in enumerate(TABLE_4.items(), start=len(SETTINGS_8))
    ]
    show(f"Table 4: stops served by the helper, over {instances} instances", ["radius", "printed", *HEURISTICS], rows)

    labels = [[recipe["stops"], recipe["p"]] for recipe in SETTINGS_8]
    printed = np.diff(TABLE_8, axis=0, prepend=0)
    rows = [[*label, *_cells([row[0], *(row[0] - row[1:])])] for label, row in zip(labels, printed, strict=True)]
    show(
        "Table 8 as printed, with its running sums undone: the baseline and the savings",
        ["N", "p", "baseline", *HEURISTICS],
        rows,
    )

    ours = [mean_of(savings, recipe, row, instances) for row, recipe in enumerate(SETTINGS_8)]
    further = [mean_of(beyond, recipe, row, sample) for row, recipe in enumerate(SETTINGS_8)]
    show(
        f"Table 8 by the paper's text, over {instances} instances (the last three columns over {sample})",
        ["N", "p", "baseline", *HEURISTICS, "alns", "round-trip optimum", "drop-off"],
        [[*label, *_cells([*row, *more])] for label, row, more in zip(labels, ours, further, strict=True)],
    )
    distances = [
        abs(row[column] - float(reference[name])) / max(float(reference[f"{name}_se"]), 1e-6)
        for row, reference in zip(ours, data.rows("mean-savings.csv"), strict=False)
        for column, name in enumerate(("lookahead", "knapsack", "neighbor_expansion"), start=1)
    ]
    if distances:
        click.echo(
            f"The furthest of {len(distances)} means is {max(distances):.2f} standard errors from its reference."
        )


if __name__ == "__main__":
    main()
