"""Instances and plans for a free order, made without the solver."""

from dataclasses import replace

import numpy as np

from vrpwh_meta import Instance, Outing, Plan, Result, check
from vrpwh_meta.problem.plan import Call
from vrpwh_meta.search.history import Improvement
from vrpwh_meta.search.run import Restart


def three(**changes):
    """The listed order takes 51. With b served on foot from a to c, the day takes 30."""
    drive = [[0, 10, 18, 10], [10, 0, 9, 2], [18, 9, 0, 9], [10, 2, 9, 0]]
    walk = [[0, 60, 60, 60], [60, 0, 2, 4], [60, 2, 0, 2], [60, 4, 2, 0]]
    return Instance(
        **{"service": [4, 5, 4], "drive": drive, "walk": walk, "ids": list("abc"), "name": "three"} | changes
    )


def free_plan(calls, *outings, **fields):
    """In `calls`, "." is the depot, "$" the end depot, "A" serves a, and "a" only calls there. "A*" has the break.

    An outing is the call where it leaves, its stops, the call where it rejoins, and its helper if that is not 1.
    """
    marks = [(at.rstrip("*"), at.endswith("*")) for at in calls.split()]
    truck = tuple(Call(None if at in ".$" else at.lower(), at.isupper(), at == "$", break_=rest) for at, rest in marks)
    walks = tuple(
        Outing(*(helper or [1]), truck[leave].at, tuple(stops), truck[rejoin].at, calls=(leave, rejoin))
        for leave, stops, rejoin, *helper in outings
    )
    driver = tuple(call.at for call in truck if call.serve)
    return Plan(**{"rule": "reroute", "driver": driver, "truck": truck, "outings": walks} | fields)


def tangled(seed, stops):
    """Asymmetric times that break the triangle inequality, with missing ways, windows, loads and any kind of depot."""
    rng = np.random.default_rng([seed, stops])
    size = stops + 1 + (seed % 3 == 1)
    drive, walk = (rng.integers(0, most, (size, size)).astype(float) for most in (20, 14))
    off_the_list = np.roll(np.eye(size), 1, axis=1) == 0
    for matrix in drive, walk:
        matrix[off_the_list & (rng.random((size, size)) < 0.2)] = np.inf
    edges = np.sort(rng.integers(0, 45, (stops, 4))).reshape(stops, 2, 2).tolist()
    return Instance(
        service=rng.integers(0, 12, stops),
        drive=drive,
        walk=walk,
        eligible=rng.random(stops) < 0.85,
        windows=[own[: rng.integers(3)] for own in edges] if seed % 2 else None,
        load=rng.integers(1, 4, stops),
        starts_at_depot=seed % 5 != 3,
        ends_at_depot=seed % 7 != 3,
    )


def any_plan(instance, dice, **terms):
    """A plan by chance, with repeated calls and empty outings. It may break a limit, or take a way that is missing."""
    names, helpers = list(instance.ids), terms.get("helpers", 1)
    dice.shuffle(names)
    own = dice.randint(0, len(names))
    calls = [Call(name, True) for name in names[:own]]
    calls += [Call(dice.choice([*names, None]), home=dice.random() < 0.3) for _ in range(dice.randrange(4))]
    dice.shuffle(calls)
    truck = (Call(None), *[Call(instance.ids[0])] * (not instance.starts_at_depot), *calls, Call(None))
    spans = []
    for helper in range(1, helpers + 1):
        ends = sorted(dice.choices(range(len(truck)), k=2 * dice.randint(1, 2)))
        spans += [(helper, leave, rejoin, []) for leave, rejoin in zip(ends[::2], ends[1::2], strict=True)]
    for name in names[own:]:
        dice.choice(spans)[-1].append(name)
    outings = tuple(Outing(who, truck[a].at, tuple(stops), truck[b].at, calls=(a, b)) for who, a, b, stops in spans)
    driver = tuple(call.at for call in truck if call.serve)
    return Plan(rule="reroute", driver=driver, truck=truck, outings=outings, **terms)


def result_of(instance, plan, alone_lateness=0.0, **figures):
    """The result that a search would give for a legal plan."""
    instance = instance.scheduled(plan.depart, plan.ignore_windows)
    timeline = check(instance, plan).timeline
    makespan, lateness = timeline.makespan, timeline.lateness
    stated = {"makespan": makespan, "lateness": lateness, "lower_bound": makespan / 2, "run": {"method": "auto"}}
    plan = replace(plan, **stated | figures)
    history = Improvement(0.01, 0, instance.baseline, lateness=5.0), Improvement(0.5, 9, makespan, lateness=lateness)
    restart = Restart(0, 0, makespan, plan.lower_bound, 10, 1.0, None, history, {}, {})
    found = makespan, plan.lower_bound, 1.0, False, plan, timeline, None, history, (restart,)
    return Result(instance, *found, alone_lateness=alone_lateness)
