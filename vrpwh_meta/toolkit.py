"""All that an operator needs. Every function works from plain Python and from `numba.njit` code alike."""

from vrpwh_meta.schedule.assignment import Assignment
from vrpwh_meta.search.editing import assign, cheapest_join, exchange, join, release, remove
from vrpwh_meta.search.reading import (
    anchor_of,
    helper_count,
    helper_of,
    is_eligible,
    is_free,
    mate_of,
    nearby,
    nearby_count,
    next_in_group,
    random,
    random_nearby,
    removed,
    removed_count,
    service,
    stop_count,
    walk_time,
    waste,
)
from vrpwh_meta.search.state import State, cost, keep, undo
from vrpwh_meta.support.arrays import NOWHERE

__all__ = [
    "NOWHERE",
    "Assignment",
    "State",
    "anchor_of",
    "assign",
    "cheapest_join",
    "cost",
    "exchange",
    "helper_count",
    "helper_of",
    "is_eligible",
    "is_free",
    "join",
    "keep",
    "mate_of",
    "nearby",
    "nearby_count",
    "next_in_group",
    "random",
    "random_nearby",
    "release",
    "remove",
    "removed",
    "removed_count",
    "service",
    "stop_count",
    "undo",
    "walk_time",
    "waste",
]
