"""What the toolkit and the loops call for a reroute state."""

# ruff: noqa: F401
from vrpwh_meta.rules.reroute.costs.judging import judge
from vrpwh_meta.rules.reroute.costs.keeping import cost, keep
from vrpwh_meta.rules.reroute.data.state import drive_time, undo, walk_time
from vrpwh_meta.rules.reroute.edits.assigning import (
    anchor_of,
    assign,
    cheapest_join,
    exchange,
    expand,
    helper_of,
    is_free,
    join,
    nearby,
    nearby_count,
    next_in_group,
    refill,
    release,
    remove,
    waste,
)
from vrpwh_meta.rules.reroute.edits.groups import meet, move_groups, refit_groups, reverse_groups
from vrpwh_meta.rules.reroute.edits.inheriting import donor_next, inherit
from vrpwh_meta.rules.reroute.edits.insertion import insert
from vrpwh_meta.rules.reroute.edits.lanes import merge_groups, put_beside, reverse, served_next, split_group, swap_tails
