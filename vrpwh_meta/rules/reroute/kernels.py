"""What the toolkit and the loops call for a reroute state."""

# ruff: noqa: F401
from vrpwh_meta.rules.reroute.entries import insert
from vrpwh_meta.rules.reroute.groups import (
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
from vrpwh_meta.rules.reroute.inheriting import donor_next, inherit
from vrpwh_meta.rules.reroute.judging import cost, judge, keep
from vrpwh_meta.rules.reroute.order import merge_groups, put_beside, reverse, served_next, split_group, swap_tails
from vrpwh_meta.rules.reroute.runs import meet, move_groups, refit_groups, reverse_groups
from vrpwh_meta.rules.reroute.state import drive_time, undo, walk_time
