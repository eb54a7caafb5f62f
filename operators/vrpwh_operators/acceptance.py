"""Acceptance rules that remember."""

from vrpwh_meta import Range, Trial, acceptance
from vrpwh_meta import toolkit as tk


@acceptance(parameters={"length": Range(1, 1_000_000, default=1000, log=True)}, memory="length")
@tk.kernel()
def late_acceptance(state: tk.State, trial: Trial, memory: tk.Floats, params: tk.Floats) -> float:
    """Keeps what is no worse than the present solution, or than the one `length` trials ago."""
    if trial.number == 0:
        for slot in range(len(memory)):
            memory[slot] = trial.current
    last = (trial.number - 1) % len(memory)
    memory[last] = min(memory[last], trial.current)
    return max(0.0, memory[trial.number % len(memory)] - trial.current)


@acceptance(parameters={"deviation": Range(0.5, 50.0, default=8.0, log=True)})
@tk.kernel()
def record_to_record(state: tk.State, trial: Trial, memory: tk.Floats, params: tk.Floats) -> float:
    """Keeps what is no worse than the present solution, or within `deviation` temperatures of the best."""
    return max(0.0, trial.best + params[0] * trial.temperature - trial.current)
