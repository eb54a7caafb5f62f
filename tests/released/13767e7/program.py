"""A user's program as it was written for release 0.1. Never edit it to suit a later one."""

import dataclasses
import pickle

import numpy as np

import vrpwh_meta as vm
from vrpwh_meta.jit import kernel

assert callable(kernel())
line = vm.Instance.line([1, 4, 5, 7, 9], [10, 7, 12, 1, 1], length=10, ids=list("abcde"))
seen = []
result = vm.solve(line, callbacks=[seen.append])
assert (result.plan.rule, result.plan.helpers, result.plan.carry, result.plan.run["method"]) == (
    "round-trip",
    1,
    None,
    "auto",
)
assert (result.makespan, result.baseline, result.saving, result.gap, result.optimal) == (34, 41, 7, 0, True)
restart, seconds, iterations, stalled, makespan, lower_bound = seen[-1]
assert seen[-1] == vm.Progress(restart, seconds, iterations, stalled, makespan, lower_bound)
seconds, iteration, makespan = result.history[-1]
assert makespan == 34 == result.restarts[0].makespan

anchor, helper = result.assignment
assert len(vm.Assignment(anchor=anchor, helper=helper).differences(result.assignment)) == 0
assert list(result.assignment._asdict()) == ["anchor", "helper"]
assert np.array_equal(pickle.loads(pickle.dumps(result.assignment)), (anchor, helper))

for outing in result.plan.outings:
    who, leave, serve, rejoin = outing
    assert outing == (who, leave, serve, rejoin) == vm.Outing(who, leave, serve, rejoin)
    assert outing._replace(helper=2) == (2, leave, serve, rejoin)
    assert list(outing._asdict()) == list(vm.Outing._fields) == ["helper", "leave", "serve", "rejoin"]

by_hand = vm.Plan(driver=tuple("acde"), outings=(vm.Outing(1, "c", ("b",), "c"),))
verdict = vm.check(line, by_hand)
assert (verdict.ok, verdict.faults, verdict.timeline.makespan) == (True, (), 34)
kind, start, end, stop = verdict.timeline.driver[0]
assert not vm.check(line, dataclasses.replace(by_hand, makespan=1.0))
assert vm.solve(line, "exact", rule="drop-off", start=by_hand).makespan == 27

slower = dataclasses.replace(line, drive=line.drive * 2)
assert slower.baseline == 51
assert vm.solve(slower, "alns", stop=vm.AnyOf(vm.IterationLimit(3), vm.Target(0))).restarts[0].iterations == 3

vm.write(line, "line.json")
vm.write(result, "plan.json")
assert vm.check(vm.read("line.json"), vm.read_plan("plan.json")).ok
assert len(vm.read_routes(walk_speed=1.2)[0]) == len(vm.read()) == 122
assert vm.generate("paper10", seed=3, stops=4).service.shape == (4,)
