"""What the toolkit and the loops call for a reroute state."""

# ruff: noqa: F401
from vrpwh_meta.rules.reroute.costs.scores import kept_score, set_heat
from vrpwh_meta.rules.reroute.data.state import drive_time, undo, walk_time
from vrpwh_meta.rules.reroute.edits.assigning import (
    anchor_of,
    assign,
    cheapest_join,
    exchange,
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
from vrpwh_meta.rules.reroute.edits.expansion import expand
from vrpwh_meta.rules.reroute.edits.groups import meet, move_groups, refit_groups, reverse_groups
from vrpwh_meta.rules.reroute.edits.inheriting import donor_next, inherit
from vrpwh_meta.rules.reroute.edits.insertion import insert
from vrpwh_meta.rules.reroute.edits.lanes import merge_groups, put_beside, reverse, served_next, split_group, swap_tails
from vrpwh_meta.rules.reroute.edits.loops import join_loop, leave_loop, loop_of, next_in_loop, parked_at, start_loop
from vrpwh_meta.rules.reroute.trials.judging import judge
from vrpwh_meta.rules.reroute.trials.keeping import cost, improved, keep
from vrpwh_meta.rules.reroute.trials.reading import (
    depot_drive_time,
    depot_walk_time,
    excess,
    lateness,
    lateness_of,
    load_of,
    meeting_places,
    next_in_outing,
    next_outing,
    outing_of,
    outing_walk,
    service_start,
    window,
    window_count,
)
