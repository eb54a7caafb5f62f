import warnings

import pytest

from tests.fleet.pools import COSTS, town
from vrpwh_meta import VrpwhWarning, read_pool, solve_fleet


@pytest.fixture(scope="session")
def planned():
    """A pool of 24 stops and its fleet, in which helpers pay."""
    pool = town(0, 24, windows=0.1)
    return pool, solve_fleet(pool, capacity=40, shift="2h", carry=3, iterations=5, **COSTS | {"helper_cost": 5})


@pytest.fixture
def quietly():
    """`read_pool` and `solve_fleet`, with no warning that times are estimated."""

    def run(source, reading=None, **terms):
        with warnings.catch_warnings(action="ignore", category=VrpwhWarning):
            pool = read_pool(source, **reading or {})
            return pool, solve_fleet(pool, **{"iterations": 3} | terms)

    return run
