"""What the toolkit reads of a solution, against the referee's timeline."""

from dataclasses import replace

import pytest

from tests.support import tangled
from vrpwh_meta import Search, method, solve
from vrpwh_meta import toolkit as tk

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")


def stepped(step, state, stop):
    while stop != tk.NOWHERE:
        yield stop
        stop = step(state, stop)


@method()
def reader(run, parameters):
    state, stops = Search(run, run.start).state, range(len(run.problem.instance))
    tk.remove(state, 0)
    tk.service_start(state, 1)  # What was read of a change must not outlive it.
    tk.undo(state)
    firsts = list(stepped(tk.next_outing, state, tk.next_outing(state, tk.NOWHERE)))
    run.details.update(
        starts=[tk.service_start(state, stop) for stop in stops],
        late=[tk.lateness_of(state, stop) for stop in stops],
        lateness=tk.lateness(state),
        loads=[tk.load_of(state, stop) for stop in stops],
        windows=[tuple(tk.window(state, stop, n) for n in range(tk.window_count(state, stop))) for stop in stops],
        outings=[(list(stepped(tk.next_in_outing, state, one)), tk.meeting_places(state, one)) for one in firsts],
        walk=sum(tk.outing_walk(state, first) for first in firsts),
        firsts=sorted({tk.outing_of(state, stop) for stop in stops}) == sorted([tk.NOWHERE, *firsts]),
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sampled(every=2)
def test_the_toolkit_agrees_with_the_referee(seed):
    instance = replace(tangled(seed + 2, 14, windows=seed % 3), depart=0.0, eligible=[1] * 14)
    terms = {"rule": "reroute", "helpers": 1 + seed % 2, "carry": 3, "park": seed % 3}
    terms |= {"break_": 5, "break_window": (20, 60)} if seed > 2 else {}
    result = solve(instance, "alns", iterations=60, **terms)
    read = solve(instance, "reader", start=result.plan, plugins=[reader], **terms).restarts[0].details

    timeline, index = result.timeline, {name: stop for stop, name in enumerate(instance.ids)} | {None: tk.NOWHERE}
    spans = [span for day in (timeline.driver, *timeline.helpers) for span in day]
    starts = {span.stop: span.start for span in spans if span.kind == "serve"}
    assert read["starts"] == pytest.approx([starts[name] for name in instance.ids])
    assert read["late"] == pytest.approx([timeline.late.get(name, 0) for name in instance.ids])
    assert read["lateness"] == pytest.approx(timeline.lateness)
    assert (read["loads"], read["windows"]) == (instance.load.tolist(), list(instance.windows or [()] * 14))
    assert read["walk"] == pytest.approx(sum(span.end - span.start for span in spans if span.kind == "walk"))
    outings = result.plan.outings
    assert read["outings"] == [
        ([index[s] for s in one.serve], (index[one.leave], index[one.rejoin])) for one in outings
    ]
    assert read["firsts"] and outings
