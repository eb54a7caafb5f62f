"""Intervals and tests. A table has a row per instance and a column per method, and lower is better."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from vrpwh_meta.studies.chances import friedman_tail, signed_rank_tail

TIE_DECIMALS = 6  # Figures are percentages, and those that agree to this many places tie.


class Estimate(NamedTuple):
    """A mean with its 95% t interval, whose ends are None for a single value."""

    mean: float
    low: float | None
    high: float | None

    def interval(self) -> str:
        """The interval, for percentages."""
        return "n/a" if self.low is None else f"{self.low:.3f}% to {self.high:.3f}%"


class Comparison(NamedTuple):
    """Two methods by column: the instances on which each is better, and Wilcoxon's p before and after Holm."""

    first: int
    second: int
    first_better: int
    second_better: int
    first_ahead: bool  # By the signed ranks, as the test goes.
    p: float
    corrected: float


def _rounded(values: ArrayLike) -> np.ndarray:
    return np.asarray(values, float).round(TIE_DECIMALS)


def significant(values: ArrayLike) -> np.ndarray:
    """Amounts of any unit, such as excess, rounded so that those tie which differ only in how they were added up."""
    return np.vectorize(lambda value: float(f"{value:.9g}"), otypes=[float])(values)


def estimate(values: ArrayLike) -> Estimate:
    """The mean of independent values."""
    sample = np.asarray(values, float)
    mean = float(sample.mean())
    if len(sample) < 2:
        return Estimate(mean, None, None)
    margin = float(stats.t.ppf(0.975, len(sample) - 1) * sample.std(ddof=1) / np.sqrt(len(sample)))
    return Estimate(mean, mean - margin, mean + margin)


def mean_ranks(table: ArrayLike) -> list[float]:
    """Each method's mean rank, from 1, with ties sharing theirs."""
    return stats.rankdata(_rounded(table), axis=1).mean(axis=0).tolist()


def wins(table: ArrayLike, eligible: ArrayLike = True) -> list[int]:
    """On how many instances each method is the best, alone or not, and is eligible."""
    rounded = _rounded(table)
    return ((rounded == rounded.min(axis=1, keepdims=True)) & np.asarray(eligible, bool)).sum(axis=0).tolist()


def friedman(table: ArrayLike) -> tuple[float, float] | None:
    """Friedman's statistic, corrected for ties, and its p. None with under three methods or two instances."""
    rounded = _rounded(table)
    if rounded.shape[0] < 2 or rounded.shape[1] < 3:
        return None
    ranks = stats.rankdata(rounded[(rounded != rounded[:, :1]).any(axis=1)], axis=1)
    if not len(ranks):
        return 0.0, 1.0
    offsets = ranks - ranks.mean()
    statistic = float((ranks.shape[1] - 1) * (offsets.sum(axis=0) ** 2).sum() / (offsets**2).sum())
    return statistic, friedman_tail(ranks, statistic)


def wilcoxon(differences: ArrayLike) -> float:
    """The two-sided p of the signed-rank test. Zero differences are dropped."""
    rounded = _rounded(differences)
    nonzero = rounded[rounded != 0]
    return min(1.0, 2 * min(wilcoxon_above(nonzero), wilcoxon_above(-nonzero)))


def wilcoxon_above(differences: ArrayLike) -> float:
    """The one-sided p for differences that lie above zero. Zeros are ranked, and count for neither side."""
    rounded = _rounded(differences)
    ranks = stats.rankdata(np.abs(rounded))
    return signed_rank_tail(ranks[rounded != 0], ranks[rounded > 0].sum())


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1.0).tolist()


def _signed_ranks(differences: np.ndarray) -> float:
    nonzero = differences[differences != 0]
    return float(np.sign(nonzero) @ stats.rankdata(np.abs(nonzero)))


def pairwise(table: ArrayLike, pairs: Sequence[tuple[int, int]] | None = None) -> list[Comparison]:
    """These pairs of methods, or else every pair."""
    columns = _rounded(table).T
    pairs = list(combinations(range(len(columns)), 2)) if pairs is None else pairs
    differences = [columns[first] - columns[second] for first, second in pairs]
    p_values = [wilcoxon(difference) for difference in differences]
    return [
        Comparison(
            *pair, int((difference < 0).sum()), int((difference > 0).sum()), _signed_ranks(difference) < 0, p, corrected
        )
        for pair, difference, p, corrected in zip(pairs, differences, p_values, holm(p_values), strict=True)
    ]
