"""How a timed run is scored."""

import pytest

from vrpwh_meta.studies.outcomes import Outcome, Point, fields_of

HISTORY = [Point(0.0, 100, 5), Point(1.14, 90), Point(1.16, 80)]


def ended(seconds, history=HISTORY):
    return Outcome(**fields_of(history[-1], history), seconds=seconds, figures={"walking": 3})


@pytest.mark.parametrize(
    ("limit", "makespan", "lateness", "overrun"), [(None, 80, 0, 0), (2, 80, 0, 0), (1, 90, 0, 1), (0.5, 100, 5, 1.5)]
)
def test_only_what_came_within_the_limit_and_its_grace_counts(limit, makespan, lateness, overrun):
    scored = ended(2.0).at_limit(limit)
    assert (scored.makespan, scored.lateness, scored.overrun, scored.seconds) == (makespan, lateness, overrun, 2)
    assert scored.points[-1].rank == scored.rank
    assert scored.at_limit(limit) == scored
    assert (scored.figures == {}) == scored.set_back == (makespan != 80)


def test_an_overrun_that_gained_nothing_keeps_its_plan():
    scored = ended(9.0).at_limit(2)
    assert (scored.makespan, scored.overrun, scored.set_back) == (80, 7, False)


def test_a_fleets_unserved_stops_count_before_its_excess():
    fleets = [Point(0, 9, unserved=0), Point(0, 5, excess=1e6, unserved=0), Point(0, 1, unserved=1)]
    assert fleets[0].rank < fleets[1].rank < fleets[2].rank
