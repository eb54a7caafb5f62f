"""What the toolkit and the loops call for a drop-off state."""

# ruff: noqa: F401
from vrpwh_meta.rules.drop_off.costs import anchor_of, cost, load, next_in_group
from vrpwh_meta.rules.drop_off.edits import assign, cheapest_join, exchange, join, release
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
