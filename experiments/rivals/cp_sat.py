"""OR-Tools CP-SAT on a compact model: a variable per stop and nearby anchor, and the reach on each side."""

from ortools.sat.python import cp_model

from experiments.rivals.model import Model

STEPS = 30_000  # Whole time steps per mean service time.


def solve_cp_sat(model: Model, seconds: float, workers: int = 2) -> tuple[list[int], bool]:
    """Each stop's anchor, and whether the solver proved that optimal."""
    scale = 10 ** len(str(int(STEPS * len(model.stops) / sum(model.service)))) if any(model.service) else 1
    service = [round(scale * time) for time in model.service]
    program = cp_model.CpModel()
    own = [program.new_bool_var(f"driver {stop}") for stop in model.stops]
    sent = {(stop, a): program.new_bool_var(f"{stop} from {a}") for stop in model.stops for a in model.candidates[stop]}
    members: list[list[int]] = [[] for _ in model.stops]
    for stop in model.stops:
        program.add_exactly_one(own[stop], *(sent[stop, anchor] for anchor in model.candidates[stop]))
        for anchor in model.candidates[stop]:
            program.add_implication(sent[stop, anchor], own[anchor])
            members[anchor].append(stop)
    dwells = []
    for anchor in model.stops:
        behind, ahead = (program.new_int_var(0, service[anchor], f"{side} {anchor}") for side in ("behind", "ahead"))
        for stop in members[anchor]:
            offset = round(scale * model.offset(anchor, stop))
            program.add((ahead if offset > 0 else behind) >= abs(offset) * sent[stop, anchor])
        dwells.append(program.new_int_var(0, 2 * service[anchor] + max(service), f"dwell {anchor}"))
        program.add(dwells[-1] >= service[anchor] * own[anchor])
        program.add(dwells[-1] >= sum(service[s] * sent[s, anchor] for s in members[anchor]) + 2 * (behind + ahead))
    program.minimize(sum(dwells))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.solve(program)
    anchors = list(model.stops)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        for (stop, anchor), chosen in sent.items():
            anchors[stop] = anchor if solver.value(chosen) else anchors[stop]
    return anchors, status == cp_model.OPTIMAL
