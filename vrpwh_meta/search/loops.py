"""The inner loops, which call an operator a batch of times and judge each outcome.

Each is written once. It runs compiled for a compiled operator, and as plain Python for a plain one.
"""

from collections.abc import Callable

from vrpwh_meta.jit import kernel
from vrpwh_meta.search.state import REMOVED, State, clear, kernels_of, random, random_nearby, stop_count, tolerance
from vrpwh_meta.support.arrays import Floats, Ints

Move = Callable[[State, int, int, Floats], None]
Destroy = Callable[[State, int, Floats], None]
Repair = Callable[[State, Floats], None]

MOST_EFFORT = 3_000_000  # A few milliseconds' worth.


@kernel()
def try_moves(
    state: State, move: Move, params: Floats, pairs: bool, trials: int, temperature: float, threshold: float
) -> tuple[int, int]:
    """Try a move at one stop after another. Returns the trials made, and how many improved."""
    calls = improvements = state.totals["effort"] = 0
    while calls < trials and state.totals["effort"] < MOST_EFFORT:
        calls += 1
        stop = _next_stop(state)
        move(state, stop, random_nearby(state, stop) if pairs else stop, params)
        improvements += kernels_of(state).judge(state, temperature, threshold)
    return calls, improvements


@kernel()
def descend(state: State, move: Move, params: Floats, pairs: bool, stops: Ints) -> tuple[int, int, int]:
    """Try a move at these stops with every nearby stop. Returns the calls, the improvements and the stops done."""
    calls = improvements = done = state.totals["effort"] = 0
    while done < len(stops) and state.totals["effort"] < MOST_EFFORT:
        stop = stops[done]
        done += 1
        for rank in range(kernels_of(state).nearby_count(state, stop) if pairs else 1):
            move(state, stop, kernels_of(state).nearby(state, stop, rank) if pairs else stop, params)
            improvements += kernels_of(state).judge(state, 0.0, -tolerance(state))
            calls += 1
            if state.totals["effort"] > 10 * MOST_EFFORT:
                break  # One stop must not hold up the clock, even if that leaves moves untried.
    return calls, improvements, done


@kernel()
def try_rebuilds(
    state: State,
    destroy: Destroy,
    destroy_params: Floats,
    repair: Repair,
    repair_params: Floats,
    rounds: int,
    temperature: float,
    threshold: float,
) -> tuple[int, int]:
    """Destroy and repair around one stop after another. Returns the rounds made, and how many improved."""
    calls = improvements = state.totals["effort"] = 0
    while calls < rounds and state.totals["effort"] < MOST_EFFORT:
        calls += 1
        destroy(state, _next_stop(state), destroy_params)
        _begin_repair(state)
        repair(state, repair_params)
        _end_repair(state)
        improvements += kernels_of(state).judge(state, temperature, threshold)
    return calls, improvements


@kernel(inline=True)
def _next_stop(state: State) -> int:
    # Going along the route, not at random, keeps a long route in the processor's cache. The random
    # stride keeps a batch size from falling into step with the number of stops.
    state.totals.cursor += 1 + (random(state) < 0.1)
    while state.totals.cursor >= stop_count(state):
        state.totals.cursor -= stop_count(state)
    return state.totals.cursor


@kernel(inline=True)
def _begin_repair(state: State) -> None:
    state.totals.repairing = 1
    for last in range(state.lists[REMOVED, 0], 1, -1):
        pick = 1 + int(random(state) * last)
        state.lists[REMOVED, last], state.lists[REMOVED, pick] = state.lists[REMOVED, pick], state.lists[REMOVED, last]


@kernel(inline=True)
def _end_repair(state: State) -> None:
    state.totals.repairing = 0
    clear(state, REMOVED)
