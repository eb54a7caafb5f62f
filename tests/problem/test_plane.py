import numpy as np
import pytest

from vrpwh_meta import InputError, generate
from vrpwh_meta.problem.geography import straight_lines


def nearest(instance):
    lengths = straight_lines(instance.coordinates[1:-1], geographic=False)
    return np.median(np.sort(lengths)[:, 1])


@pytest.mark.parametrize("family", ["uniform", "towns"])
def test_a_day_looks_like_a_delivery_route(family):
    day = generate(family, seed=1)
    assert 5 * 3600 < day.baseline < 10 * 3600
    assert np.median(day.service) < day.service.mean() == pytest.approx(120, rel=0.2)
    assert day.drive[0] > 10 * np.median(day.drive)
    assert 3 < day.walk[0] / day.drive[0] < 6
    assert 0 < np.abs(np.log((day.drive_matrix + 1) / (day.drive_matrix.T + 1))).max() < 0.21
    assert (generate(family, seed=1).drive_matrix == day.drive_matrix).all()
    assert generate(family, seed=2).baseline != day.baseline
    assert nearest(generate(family, stops=600)) == pytest.approx(nearest(day), rel=0.3)


def test_towns_are_denser_than_their_area():
    towns, spread = generate("towns"), generate("towns", town_size=None)
    assert nearest(towns) < nearest(spread) / 2


def test_flags_apply_or_are_refused_by_name():
    day = generate("towns", stops=1, p=0, mu=30, variance=0, alpha=2)
    assert (day.service.tolist(), day.eligible.tolist(), (day.walk / day.drive).tolist()) == ([30], [False], [2, 2])
    for name in "radius", "closed":
        with pytest.raises(InputError, match=f"{name} belongs to the families on a line"):
            generate("uniform", **{name: 1})
    with pytest.raises(InputError, match=r"stops: .* 2500"):
        generate("uniform", stops=2501)
