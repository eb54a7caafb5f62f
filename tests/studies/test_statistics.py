"""Small tables whose answers can be worked out by hand."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from vrpwh_meta.studies.statistics import estimate, friedman, holm, mean_ranks, pairwise, wilcoxon, wilcoxon_above, wins

ALWAYS_IN_ORDER = [[row, 2 * row, 4 * row] for row in range(1, 7)]


def test_a_mean_with_its_t_interval():
    margin = 4.302653 / math.sqrt(3)  # t with 2 degrees of freedom, and a standard deviation of 1.
    assert estimate([1, 2, 3]) == pytest.approx((2, 2 - margin, 2 + margin))
    assert estimate([5, 5]) == (5, 5, 5)


def test_friedman():
    # Rank sums 6, 12 and 18 give 12 / 72 × 504 - 72 = 12, and all six rows agree in 6 of the 6⁶ arrangements.
    assert friedman(ALWAYS_IN_ORDER) == pytest.approx((12, 6 / 6**6))


@pytest.mark.parametrize("all_tied", [0, 40])
def test_three_rows_do_not_show_that_methods_differ(all_tied):
    assert friedman([[0, 0, 1]] * 3 + [[5, 5, 5]] * all_tied) == pytest.approx((6, 1 / 9))


@pytest.mark.parametrize(("rows", "columns"), [(4, 3), (3, 4), (2, 5)])
def test_friedman_on_small_tables_is_the_count_of_all_arrangements(rows, columns):
    table = np.random.default_rng(rows).integers(3, size=(rows, columns)) + np.arange(columns) // 2
    ranks = stats.rankdata(table, axis=1)
    spreads = np.array(list(product(*map(permutations, ranks)))).sum(axis=1).var(axis=1)
    p = (spreads >= ranks.sum(axis=0).var() - 1e-9).mean()
    assert friedman(table) == pytest.approx((stats.friedmanchisquare(*table.T).statistic, p))


def test_friedman_on_wide_and_on_long_tables():
    # Three rows single out the same one of nine methods by chance once in 81 times.
    assert friedman([[0] * 8 + [1]] * 3)[1] == pytest.approx(1 / 81, rel=0.2)
    table = np.random.default_rng(0).integers(9, size=(60, 4))
    assert friedman(table) == pytest.approx(tuple(stats.friedmanchisquare(*table.T)))


def test_friedman_corrects_for_ties():
    # Rank sums 2.5, 3.5 and 6 give 3.25, and one tied pair gives the factor 1 - 6 / 48.
    assert friedman([[1, 1, 2], [1, 2, 3]])[0] == pytest.approx(3.25 / 0.875)
    assert friedman([[1, 1, 1], [2, 2, 2]]) == (0, 1)


@pytest.mark.parametrize(
    ("differences", "p"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 64),
        ([-1, 2, 3, 4, 5, 6], 4 / 64),
        ([0, 0, 1, 2, 3], 2 / 8),
        ([1, 1, 1, 1], 2 / 16),
        ([0, 1e-9, 0], 1),
        ([3], 1),
    ],
)
def test_wilcoxon(differences, p):
    assert wilcoxon(differences) == pytest.approx(p)


@pytest.mark.parametrize("seed", range(5))
def test_wilcoxon_with_ties_and_zeros_is_the_count_of_all_signs(seed):
    differences = np.random.default_rng(seed).integers(-2, 4, size=11)
    ranks = stats.rankdata(np.abs(differences))
    totals = np.array(list(product((-1, 1), repeat=11))) @ (ranks * (differences != 0))
    assert wilcoxon_above(differences) == pytest.approx((totals >= np.sign(differences) @ ranks).mean())


@pytest.mark.parametrize(("size", "method"), [(40, "exact"), (300, "asymptotic")])
def test_wilcoxon_on_many_instances(size, method):
    differences = np.random.default_rng(size).normal(0.2, size=size)
    assert wilcoxon(differences) == pytest.approx(stats.wilcoxon(differences, method=method).pvalue)


def test_holm_keeps_the_order_and_never_decreases():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
    assert holm([0.6, 0.7]) == [1, 1]


def test_pairs_are_corrected_together():
    assert pairwise(ALWAYS_IN_ORDER)[0] == pytest.approx((0, 1, 6, 0, True, 2 / 64, 6 / 64))


def test_the_winner_goes_by_ranks_and_not_by_count():
    (pair,) = pairwise([[0, 0.1]] * 4 + [[9, 0]] * 3)
    assert (pair.first_better, pair.second_better, pair.first_ahead) == (4, 3, False)


def test_ties_share_wins_and_ranks():
    table = [[1, 1 + 1e-9, 2], [3, 2, 1]]
    assert (wins(table), mean_ranks(table)) == ([1, 1, 1], [2.25, 1.75, 2])


def test_a_single_instance_proves_nothing():
    assert estimate([3]) == (3, None, None)
    assert friedman([[1, 2, 3]]) is None
    assert [pair.corrected for pair in pairwise([[1, 2, 3]])] == [1, 1, 1]
    assert pairwise([[1]]) == []
