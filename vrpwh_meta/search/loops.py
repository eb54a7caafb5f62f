"""The inner loops, which call an operator a batch of times and judge each outcome.

Each is written once. It runs compiled for a compiled operator, and as plain Python for a plain one.
"""

from collections.abc import Callable

from vrpwh_meta.jit import forwarder, kernel
from vrpwh_meta.search.accept import LEAST, OWN, TRIALS, Trial
from vrpwh_meta.search.state import REMOVED, State, clear, kernels_of, random, random_nearby, stop_count, tolerance
from vrpwh_meta.support.arrays import Floats, Ints

Move = Callable[[State, int, int, Floats], None]
Destroy = Callable[[State, int, Floats], None]
Repair = Callable[[State, Floats], None]
Accept = Callable[[State, Trial, Floats, Floats], float] | None

MOST_EFFORT = 3_000_000  # A few milliseconds' worth.
OPERATING, REPAIRING, ACCEPTING = 0, 1, 2  # In `totals.doing`, which tells whose function raised.


@kernel()
def try_moves(
    state: State,
    move: Move,
    params: Floats,
    pairs: bool,
    trials: int,
    temperature: float,
    threshold: float,
    accept: Accept,
    memory: Floats,
    accept_params: Floats,
) -> tuple[int, int]:
    """Try a move at one stop after another. Returns the trials made, and how many improved.

    With `accept`, that sets each trial's threshold, and the temperature is only passed on to it.
    """
    calls = improvements = 0
    _begin(state, temperature, threshold)
    while calls < trials and state.totals["effort"] < MOST_EFFORT:
        calls += 1
        if accept is not None:
            threshold = accept(state, _next_trial(state, memory, temperature), memory[OWN:], accept_params)
            _allow(state, temperature, threshold)
        stop = _next_stop(state)
        move(state, stop, random_nearby(state, stop) if pairs else stop, params)
        improvements += judge(state, temperature if accept is None else 0.0, threshold)
    return calls, improvements


@kernel()
def descend(state: State, move: Move, params: Floats, pairs: bool, stops: Ints) -> tuple[int, int, int]:
    """Try a move at these stops with every nearby stop. Returns the calls, the improvements and the stops done."""
    calls = improvements = done = 0
    _begin(state, 0.0, 0.0)
    while done < len(stops) and state.totals["effort"] < MOST_EFFORT:
        stop = stops[done]
        done += 1
        for rank in range(kernels_of(state).nearby_count(state, stop) if pairs else 1):
            move(state, stop, kernels_of(state).nearby(state, stop, rank) if pairs else stop, params)
            improvements += judge(state, 0.0, -tolerance(state))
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
    accept: Accept,
    memory: Floats,
    accept_params: Floats,
) -> tuple[int, int]:
    """Destroy and repair around one stop after another. Returns the rounds made, and how many improved."""
    calls = improvements = 0
    _begin(state, temperature, threshold)
    while calls < rounds and state.totals["effort"] < MOST_EFFORT:
        calls += 1
        if accept is not None:
            threshold = accept(state, _next_trial(state, memory, temperature), memory[OWN:], accept_params)
            _allow(state, temperature, threshold)
        destroy(state, _next_stop(state), destroy_params)
        begin_repair(state)
        repair(state, repair_params)
        _end_repair(state)
        improvements += judge(state, temperature if accept is None else 0.0, threshold)
    return calls, improvements


@forwarder
def judge(state: State, temperature: float, threshold: float) -> int:
    """Keep or undo a trial. The debug mode puts a function of its own in place of this one."""
    return kernels_of(state).judge(state, temperature, threshold)


@kernel(inline=True)
def _begin(state: State, temperature: float, threshold: float) -> None:
    state.totals.effort, state.totals.doing = 0, OPERATING
    kernels_of(state).set_heat(state, max(temperature, threshold), threshold + 4 * temperature)


@kernel(inline=True)
def _next_trial(state: State, memory: Floats, temperature: float) -> Trial:
    state.totals.doing = ACCEPTING
    number, current = int(memory[TRIALS]), kernels_of(state).kept_score(state)
    memory[TRIALS], memory[LEAST] = number + 1, min(memory[LEAST], current) if number else current
    return Trial(number, current, memory[LEAST], temperature)


@kernel(inline=True)
def _allow(state: State, temperature: float, threshold: float) -> None:
    if threshold != threshold:
        raise ValueError("it must return a number, and returned nan")
    state.totals.doing = OPERATING
    kernels_of(state).set_heat(state, temperature, threshold)


@kernel(inline=True)
def _next_stop(state: State) -> int:
    # Going along the route, not at random, keeps a long route in the processor's cache. The random
    # stride keeps a batch size from falling into step with the number of stops.
    state.totals.cursor += 1 + (random(state) < 0.1)
    while state.totals.cursor >= stop_count(state):
        state.totals.cursor -= stop_count(state)
    return state.totals.cursor


@kernel(inline=True)
def begin_repair(state: State) -> None:
    """Put the removed stops in a random order."""
    state.totals.doing = REPAIRING
    for last in range(state.lists[REMOVED, 0], 1, -1):
        pick = 1 + int(random(state) * last)
        state.lists[REMOVED, last], state.lists[REMOVED, pick] = state.lists[REMOVED, pick], state.lists[REMOVED, last]


@kernel(inline=True)
def _end_repair(state: State) -> None:
    state.totals.doing = OPERATING
    clear(state, REMOVED)
