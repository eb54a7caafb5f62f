"""The built-in operators. The framework finds them through an entry point, as it finds any plugin."""

from vrpwh_operators.crossovers import best_groups, random_groups, route_segment
from vrpwh_operators.destroys import random_stops, segment, worst_groups
from vrpwh_operators.moves import eject, merge, re_anchor, refill, regroup, release, relocate, split, swap
from vrpwh_operators.repairs import best_subset, greedy, random_expansion, regret

__all__ = [
    "best_groups",
    "best_subset",
    "eject",
    "greedy",
    "merge",
    "random_expansion",
    "random_groups",
    "random_stops",
    "re_anchor",
    "refill",
    "regret",
    "regroup",
    "release",
    "relocate",
    "route_segment",
    "segment",
    "split",
    "swap",
    "worst_groups",
]
