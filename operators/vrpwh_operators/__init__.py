"""The built-in operators and acceptance rules. The framework finds them by entry point, like any plugin."""

from vrpwh_operators.acceptance import late_acceptance as late_acceptance
from vrpwh_operators.acceptance import record_to_record as record_to_record
from vrpwh_operators.crossovers import best_groups, random_groups, route_segment
from vrpwh_operators.destroys import random_stops, segment, worst_groups
from vrpwh_operators.fleet.divide_anew import divide_anew as divide_anew
from vrpwh_operators.fleet.empty_truck import empty_truck as empty_truck
from vrpwh_operators.fleet.even_out import even_out as even_out
from vrpwh_operators.fleet.move_helper import move_helper as move_helper
from vrpwh_operators.fleet.trade_stops import trade_stops as trade_stops
from vrpwh_operators.loop_moves import park_elsewhere, park_here, walk_over
from vrpwh_operators.moves import eject, merge, re_anchor, refill, regroup, release, relocate, split, swap
from vrpwh_operators.order_crossovers import better_runs, neighborhood
from vrpwh_operators.order_moves import (
    cross_over,
    meet_elsewhere,
    recut,
    refit,
    reinsert,
    shift_groups,
    shift_string,
    two_opt,
)
from vrpwh_operators.order_rebuilds import cheapest_insertion, strings
from vrpwh_operators.repairs import best_subset, greedy, random_expansion, regret

# Only the operators for one truck, so that a program may go through this list and treat each as one.
__all__ = [
    "best_groups",
    "best_subset",
    "better_runs",
    "cheapest_insertion",
    "cross_over",
    "eject",
    "greedy",
    "meet_elsewhere",
    "merge",
    "neighborhood",
    "park_elsewhere",
    "park_here",
    "random_expansion",
    "random_groups",
    "random_stops",
    "re_anchor",
    "recut",
    "refill",
    "refit",
    "regret",
    "regroup",
    "reinsert",
    "release",
    "relocate",
    "route_segment",
    "segment",
    "shift_groups",
    "shift_string",
    "split",
    "strings",
    "swap",
    "two_opt",
    "walk_over",
    "worst_groups",
]
