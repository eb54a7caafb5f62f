"""A bound for any number of helpers: Proposition 3.1, applied to each part of the route that outings tie together.

Within such a part somebody walks every leg, and the work divides at best evenly among as many people as
there are stops. The bound is a shortest path over all the ways to cut the route into parts.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.support.arrays import Floats

LONGEST_PART = 64  # A longer one is only charged its even share.


def crew_bound(problem: Problem) -> float:
    """No legal plan is shorter, whatever `carry` is."""
    instance, crew = problem.instance, problem.helpers + 1
    walk = np.minimum(instance.walk, 2 * instance.baseline)
    lag = walk - instance.drive
    # What each leg adds to the work to share, and what it may take off everybody's time by being quicker on foot.
    extra, gain = (np.maximum(lag, 0), np.maximum(-lag, 0)) if problem.traits.drives_on else (2 * walk, 0 * walk)
    service = instance.service.copy()
    least = _cheapest_cuts(service, service * ~instance.eligible, extra, gain, crew, instance.closed)
    if instance.closed:
        least = min(least, (service.sum() + walk.sum()) / crew - gain.sum())  # A full lap walks each leg only once.
    return float(instance.drive.sum() + least)


@kernel(allocates=True)
def _cheapest_cuts(service: Floats, own: Floats, extra: Floats, gain: Floats, crew: int, closed: bool) -> float:
    count = len(service)
    # Before each stop: the best path, and the best path whose last part is open-ended and charged an even share.
    cost, open_ended = np.empty(count + 1), np.empty(count + 1)
    cost[0], across_depot = 0.0, -gain[0]
    for last in range(count):
        joining = extra[last] / crew - gain[last]
        share = service[last] / crew
        best, work, own_work, longest = np.inf, 0.0, 0.0, 0.0
        gained = gain[count] if last == count - 1 else 0.0
        for first in range(last, max(-1, last - LONGEST_PART), -1):
            work, own_work, longest = work + service[first], own_work + own[first], max(longest, service[first])
            gained += gain[0] if first == 0 else 0.0
            best = min(best, cost[first] + max(own_work, max(longest, work / min(crew, last + 1 - first)) - gained))
            if first > 0:
                work, gained = work + extra[first], gained + gain[first]
        if last >= LONGEST_PART:
            best = min(best, open_ended[last + 1 - LONGEST_PART] + work / crew - gained)
        open_ended[last + 1] = share + (min(cost[last], open_ended[last] + joining) if last else -gain[0])
        across_depot += share + (joining if last else 0.0)
        # On a closed route, a round trip across the depot may tie the first part to the last.
        cost[last + 1] = min(best, across_depot) if closed else best
    return min(cost[count], open_ended[count] - gain[count]) if closed else cost[count]
