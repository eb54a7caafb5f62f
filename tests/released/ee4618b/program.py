"""A user's program as it was written for the release ee4618b. Never edit it to suit a later one."""

import dataclasses
import pickle

import vrpwh_meta as vm

drive = [[0, 10, 18, 10], [10, 0, 9, 2], [18, 9, 0, 9], [10, 2, 9, 0]]
walk = [[0, 60, 60, 60], [60, 0, 2, 4], [60, 2, 0, 2], [60, 4, 2, 0]]
three = vm.Instance(service=[4, 5, 4], ids="abc", drive=drive, walk=walk, windows=[[], [], [(0, 30)]], load=[1, 2, 3])
seen = []
terms = {"rule": "reroute", "helpers": 1, "carry": 2, "handover": 0, "carry_load": 5, "ignore_windows": False}
result = vm.solve(three, iterations=50, callbacks=[seen.append], **terms)
assert (result.baseline, result.alone, result.makespan, result.lateness, result.alone_lateness) == (51, 51, 30, 0, 0)
assert (result.reordering_saving, result.helper_saving, result.timeline.late) == (0, 21, {})
assert (seen[-1].makespan, seen[-1].lateness, result.history[-1].lateness) == (30, 0, 0)
assert (len(seen[-1]), len(result.history[-1])) == (6, 3)
lateness, makespan = result.restarts[0].rank
assert (lateness, makespan) == result.restarts[0].rank == (0, 30)

assert [(at, serve) for at, serve, home in result.plan.truck if at] in (
    [("a", True), ("c", True)],
    [("c", True), ("a", True)],
)
(outing,) = result.plan.outings
assert (outing.serve, outing.calls) == (("b",), (1, 2))
assert sorted(pickle.loads(pickle.dumps(result.assignment)).order) == [0, 1, 2]
assert [len(times) for times in (*result.timeline.calls[:1], *result.timeline.outings)] == [2, 3]

vm.write(three, "three.json")
vm.write(result, "plan.json")
assert vm.check(vm.read("three.json"), vm.read_plan("plan.json")).ok
assert not vm.check(instance=three, plan=dataclasses.replace(result.plan, lateness=5.0))
assert vm.solve(three, "local-search", start="plan.json", **terms).makespan == 30

temperatures = []


def lenient(temperature):
    temperatures.append(temperature)
    return vm.Allowance(temperature=temperature / 2, threshold=temperature / 2)


for acceptance in lenient, "metropolis", "threshold", "descent":
    chosen = {"acceptance": acceptance, "reaction": 0.2, "operators": {"strings": {"size": 3}}}
    assert vm.solve(three, "alns", iterations=20, parameters=chosen, **terms).makespan == 30
assert temperatures[1] > temperatures[-1] > 0

day = vm.solve(vm.read("example-day"), "randomized-expansion", rule="reroute", depart="08:00", iterations=2)
assert day.plan.depart == 8 * 3600
assert day.operators["random-expansion"].calls == 2
