"""What the toolkit and the loops call for a round-trip state."""

# ruff: noqa: F401
from vrpwh_meta.rules.fixed_order.filling import expand, refill
from vrpwh_meta.rules.fixed_order.neighborhoods import (
    depot_drive_time,
    depot_walk_time,
    nearby,
    nearby_count,
    walk_time,
)
from vrpwh_meta.rules.fixed_order.state import (
    helper_of,
    improved,
    is_free,
    judge,
    keep,
    kept_score,
    remove,
    set_heat,
    undo,
    waste,
)
from vrpwh_meta.rules.round_trip.costs import anchor_of, cost, load, next_in_group
from vrpwh_meta.rules.round_trip.edits import assign, cheapest_join, exchange, join, release
