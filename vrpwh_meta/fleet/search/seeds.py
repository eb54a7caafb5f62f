"""Where a truck's search may start, other than where its method would."""

from collections.abc import Iterator

import numpy as np

from vrpwh_meta.fleet.search.inheriting import carried_over
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.rulebook import Rulebook

GUESSES = 30


def inherited(rulebook: Rulebook, plan: Plan) -> Assignment | None:
    """Another truck's plan, if it can be made a start for this one."""
    problem = rulebook.problem
    if problem.needs_a_helper or not problem.instance.starts_at_depot:  # The driver could not take just any stop.
        return None
    assignment = rulebook.assignment_of(carried_over(plan, problem))
    return None if rulebook.fault_in(assignment) else assignment


def along_the_listed_order(rulebook: Rulebook) -> Assignment:
    """A start that keeps to the capacity. A method's own would follow the shortest tour, which knows nothing of it."""
    helped = [rulebook.construct("neighbor-expansion", bool)] if rulebook.problem.helpers else []
    return min([rulebook.baseline(), *helped], key=rulebook.rank)


def guesses(rulebook: Rulebook, rng: np.random.Generator) -> Iterator[Assignment]:
    """Random plans. With few stops they find what the operators pass over, such as a far stop for the helper."""
    stops = rulebook.count
    for _ in range(min(GUESSES, 3**stops)):
        who = rng.integers(rulebook.problem.helpers + 1, size=stops) * rulebook.problem.instance.eligible
        if rulebook.fault_in(guess := Assignment(np.arange(stops), who, rng.permutation(stops))) is None:
            yield guess
