"""How often chance alone would give ranks as uneven as those seen. Ties are counted as they fall."""

import math
from itertools import permutations

import numpy as np
from scipy import stats

from vrpwh_meta.support.arrays import Floats

MOST_SIGNED_RANKS = 100  # Past this the normal approximation serves.
MOST_ARRANGEMENTS = 50_000  # At one step of Friedman's exact count.
FEWEST_FOR_CHI_SQUARED = 30  # Rows on which the methods differ.
SHUFFLES = 20_000


def signed_rank_tail(ranks: Floats, total: float) -> float:
    """The chance that ranks, each taken on the toss of a coin, add up to at least a total.

    SciPy would try every pattern of signs when there are ties, which takes longer than the runs being compared.
    """
    if len(ranks) > MOST_SIGNED_RANKS:
        return float(stats.norm.sf(total, ranks.sum() / 2, math.sqrt(ranks @ ranks) / 2))
    halves = np.rint(2 * ranks).astype(int)  # A shared rank may end in a half.
    chances = np.zeros(halves.sum() + 1)
    chances[0] = 1.0
    for rank in halves:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return float(chances[round(2 * total) :].sum())


def friedman_tail(ranks: Floats, statistic: float) -> float:
    """The chance of column sums at least as far apart, were each row of ranks in a random order."""
    rows, columns = ranks.shape
    if rows >= FEWEST_FOR_CHI_SQUARED:
        return float(stats.chi2.sf(statistic, columns - 1))
    sums, chances = _all_sums(ranks) or _shuffled_sums(ranks)
    # Ranks are multiples of a half, so these squares compare exactly.
    return min(1.0, float(chances[(sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()].sum()))


def _all_sums(ranks: Floats) -> tuple[Floats, Floats] | None:
    """Every set of column sums with its chance, or None if there are too many. Which column has which is no matter."""
    sums, chances = ranks[:1], np.ones(1)
    for row in ranks[1:]:
        if len(sums) * math.factorial(len(row)) > MOST_ARRANGEMENTS:
            return None
        orders = np.array(list(set(permutations(row.tolist()))))
        grown = np.sort(sums[:, None] + orders).reshape(-1, len(row))
        sums, places = np.unique(grown, axis=0, return_inverse=True)
        chances = np.bincount(places.ravel(), np.repeat(chances, len(orders))) / len(orders)
    return sums, chances


def _shuffled_sums(ranks: Floats) -> tuple[Floats, Floats]:
    """A seeded sample of column sums. The table itself is among them, so that no p is 0."""
    rng = np.random.default_rng(0)
    sums = np.zeros((SHUFFLES, ranks.shape[1]))
    for row in ranks:
        sums += rng.permuted(np.broadcast_to(row, sums.shape), axis=1)
    sums[0] = ranks.sum(axis=0)
    return sums, np.full(SHUFFLES, 1 / SHUFFLES)
