"""A program as a user of the release that brought fleets wrote it. Do not edit it."""

from vrpwh_meta import FleetResult, check_fleet, constraint, read_fleet, read_pool, solve_fleet, write
from vrpwh_meta import toolkit as tk


@constraint(parameters={"most": 100})
def few_stops(state, params):
    return max(0.0, tk.stop_count(state) - params[0])


rows = [{"id": "depot", "lat": 50.0, "lon": 8.0, "service_s": 0, "kg": 0}]
rows += [{"id": f"s{n}", "lat": 50.01 + n / 5000, "lon": 8.0, "service_s": 600, "kg": 2} for n in range(4)]
pool = read_pool(rows, depart="08:00")
seen = []
terms = {"trucks": 3, "seats": 1, "capacity": 6, "shift": "2h", "truck_cost": 1, "hour_cost": 40, "helper_cost": 1}
result = solve_fleet(
    pool,
    "lookahead",
    iterations=1,
    plugins=[few_stops],
    parameters={"operators": {"few-stops": {"most": 2}}},
    callbacks=[seen.append],
    **terms,
)
assert isinstance(result, FleetResult) and result.unserved == () and not result.interrupted
cost, trucks, helpers, time, longest, lateness, overtime, unserved, excess, overloaded = result.figures
assert (cost, trucks, excess) == (result.cost, 2, 0) and cost <= result.alone.cost and result.given is None
assert [round(day.length, 3) for day in result.days] == [round(truck.makespan, 3) for truck in result.trucks]
seconds, spent, plan, alone = seen[-1]
assert 0 <= spent <= 1 and alone.helpers == 0

write(result, "fleet.json")
stored = read_fleet("fleet.json")
plan, name, vehicle = stored.trucks[0]
assert (name, vehicle, stored.terms.capacity) == ("truck 1", "", 6) and stored.alone["cost"] == result.alone.cost
assert check_fleet(pool, stored).ok
assert solve_fleet(pool, start="fleet.json", callbacks=[lambda progress: True], **terms).cost <= cost + 1e-9
