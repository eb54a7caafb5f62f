"""The quickest ways and the nearby stops, against scipy and plain sorting."""

import copy
import gc
import pickle
import weakref

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from tests.support import tangled
from vrpwh_meta import Instance
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.reroute.data.nearness import NEARBY, nearest, neighbors
from vrpwh_meta.rules.reroute.data.ways import EVERY_SHORT_CUT_UP_TO, ways_of
from vrpwh_meta.search.rulebook import rulebook_for


def depot_last(instance):
    order = [*range(1, len(instance) + 1), 0, *range(len(instance) + 1, len(instance.travel.drive))]
    return instance.travel.drive[np.ix_(order, order)]


def hops_take_the_stated_times(instance):
    ways, direct = ways_of(instance, 0), depot_last(instance)
    here, there = np.nonzero(ways.drive < ways.no_way)
    hop = ways.first_hop[here, there]
    return np.allclose(direct[here, hop] + ways.drive[hop, there], ways.drive[here, there], rtol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_every_short_cut_is_found_on_a_short_route(seed):
    instance = tangled(seed, 30, missing=0.5)
    quickest = shortest_path(csgraph_from_dense(depot_last(instance), null_value=np.inf))
    assert ways_of(instance, 0).drive == pytest.approx(quickest)


@pytest.mark.parametrize("town", [30, 210])
def test_on_a_long_route_a_place_is_reached_by_a_bridge_that_is_no_near_hop(town):
    size, rng = 420, np.random.default_rng(town)
    assert size > EVERY_SHORT_CUT_UP_TO
    towns = np.arange(size) // town
    drive = np.where(towns[:, None] == towns, rng.uniform(1, 9, (size, size)), np.inf)
    drive[np.arange(town - 1, size, town), np.arange(town, size + 1, town) % size] = 50
    drive[5], drive[:, 5] = np.inf, np.inf  # Only a walker gets there.
    instance = Instance(service=np.ones(size - 1), drive=drive, walk=np.full((size, size), 99))
    ways = ways_of(instance, 0)
    assert np.flatnonzero(~ways.drivable).tolist() == [4]
    assert ways.drive[5:, 5:].max() < ways.no_way
    assert hops_take_the_stated_times(instance)


def test_on_a_long_route_no_time_is_left_stale_by_a_later_short_cut():
    for seed in range(8):
        rng = np.random.default_rng(seed)
        places = rng.uniform(0, 100, (30, 2))[rng.integers(30, size=421)] + rng.normal(0, 1, (421, 2))
        apart = np.linalg.norm(places[:, None] - places, axis=2)
        drive = np.where(rng.random(apart.shape) < 0.5, np.inf, apart * rng.lognormal(0, 0.3, apart.shape))
        assert hops_take_the_stated_times(Instance(service=np.ones(420), drive=drive, walk=apart)), seed


@pytest.mark.parametrize("places", [1, 2, 9, 60])
def test_the_nearest_places_are_those_that_sorting_gives(places):
    times = np.random.default_rng(places).uniform(0, 1, (places, places))
    apart = times + np.diag(np.full(places, np.inf))
    assert np.array_equal(nearest(times, 12), apart.argsort(axis=1)[:, : min(12, places - 1)])


def test_nearby_stops_are_near_by_either_means_there_and_back():
    drive, walk = np.random.default_rng(0).uniform(0, 1, (2, 61, 61)) * (1 - np.eye(61))
    walk *= 7
    near_drive, near_walk = (np.sort(times[:60, :60])[:, 1:4].mean() for times in (drive, walk))
    apart = np.minimum(drive, walk * near_drive / near_walk)[:60, :60] + np.diag(np.full(60, np.inf))
    nearby, near_leg = neighbors(drive, walk, 60, np.inf)
    assert np.array_equal(nearby, (apart + apart.T).argsort(axis=1)[:, :NEARBY])
    assert near_leg == pytest.approx(near_drive)


def test_a_state_keeps_its_times_for_as_long_as_it_lives():
    book = rulebook_for(Problem(tangled(0, 5), "reroute"))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    times, leg = weakref.ref(book.ways.times), book.ways.drive[1, 3]
    del book
    gc.collect()
    assert times() is not None
    assert tk.drive_time(state, 1, 3) == leg
    for copied in copy.copy, copy.deepcopy, pickle.dumps:
        with pytest.raises(TypeError, match="cannot be copied"):
            copied(state)
    del state
    gc.collect()
    assert times() is None
