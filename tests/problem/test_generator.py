import math

import pytest
from scipy import stats

from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, generate, read
from vrpwh_meta.problem.generator import FAMILIES


def test_services_follow_the_papers_truncated_normal():
    instance = generate(stops=20_000, mu=1, variance=4, p=0.25)
    assert stats.kstest(instance.service, stats.truncnorm(-0.5, 0.5, loc=1, scale=2).cdf).pvalue > 0.01
    assert stats.kstest(instance.drive.cumsum()[:-1] / math.tau, "uniform").pvalue > 0.01
    assert instance.eligible.mean() == pytest.approx(0.25, abs=0.01)


def test_the_seed_decides_the_instance():
    first, again, other = (generate(seed=seed).service.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_a_family_keeps_its_density_as_it_grows():
    assert generate("long1000", stops=3000).drive.sum() == pytest.approx(3 * generate("long1000").drive.sum())


@needs_reference
@pytest.mark.parametrize("family", sorted(FAMILIES.keys() - {"paper"}))
def test_families_resemble_the_reference_instances(family):
    ours, theirs = generate(family), read(SHARED / "reference" / "instances" / f"{family}a.json")
    assert (len(ours), ours.closed) == (len(theirs), theirs.closed)
    assert (ours.drive.sum(), ours.walk.sum()) == pytest.approx((theirs.drive.sum(), theirs.walk.sum()), rel=0.005)
    assert stats.ks_2samp(generate(family, stops=5000).service, theirs.service).pvalue > 0.001


def test_bad_recipes_are_refused():
    with pytest.raises(InputError, match="did you mean 'paper50'"):
        generate("paper500")
    with pytest.raises(InputError, match="p: should be less than or equal to 1"):
        generate(p=2)
