"""Whether a benchmark's differences are more than chance."""

from typing import Any

from vrpwh_meta.benchmarking.scores import Scores
from vrpwh_meta.benchmarking.table import Heading, Tabular, interval_cells, interval_columns
from vrpwh_meta.studies import statistics

LEVEL = 0.05
FEWEST_INSTANCES = 6  # With fewer, Wilcoxon's two-sided p cannot be below that level.
_TALLY = [Heading("Better", "better"), Heading("Tied", "tied"), Heading("Worse", "worse")]
_VERDICT = [Heading("p", "p", "{:.2g}"), Heading("Holm's p", "holm_p", "{:.2g}"), Heading("Finding", "finding")]


def friedman_sentence(scores: Scores) -> str:
    """The test of all methods together."""
    test = statistics.friedman(scores.gaps)
    if test is None:
        return "Friedman's test needs three methods and two instances, so it is left out."
    finding = "the methods differ" if test[1] < LEVEL else "no difference between the methods is shown"
    p = "p < 0.0001" if test[1] < 0.0001 else f"p = {test[1]:.3g}"
    return f"Friedman's test: χ² = {test[0]:.2f}, {p}, so {finding}."


def power_note(scores: Scores) -> str:
    """Which test the pairs get, and whether it could have shown anything."""
    note = (
        f"The tests are Wilcoxon's, two-sided and over the instances, with Holm's correction, at the {LEVEL:.0%} level."
    )
    too_few = len(scores.compared) < FEWEST_INSTANCES
    return note + f" No pair can reach that with under {FEWEST_INSTANCES} instances." * too_few


def pair_table(scores: Scores) -> Tabular:
    """Every pair of methods, in the order of the main table, and on how many instances the first is the better."""
    titles = [scores.title(scores.methods[at]) for at in scores.order]
    rows = []
    for pair in statistics.pairwise(scores.gaps[:, scores.order]):
        first, second = titles[pair.first], titles[pair.second]
        finding = "better" if pair.first_ahead else "worse"
        rows.append([first, second, *_tally(scores, pair), *_verdict(pair, finding)])
    return Tabular([Heading("Method", "method"), Heading("Against", "against"), *_TALLY, *_VERDICT], rows)


def ablation_table(scores: Scores) -> Tabular:
    """How each ablated arm does against the whole arm. Holm's correction is over these pairs alone."""
    column = {method: at for at, method in enumerate(scores.methods)}
    ran = {label: own for label, own in scores.ablations.items() if label in column and own[0] in column}
    pairs = statistics.pairwise(scores.gaps, [(column[label], column[arm]) for label, (arm, _) in ran.items()])
    rows: list[list[Any]] = []
    for (arm, operator), pair in zip(ran.values(), pairs, strict=True):
        change = interval_cells(scores.gaps[:, pair.first] - scores.gaps[:, pair.second])
        finding = "it harms" if pair.first_ahead else "it helps"
        rows.append([arm, operator, *change, *_tally(scores, pair), *_verdict(pair, finding)])
    columns = [
        Heading("Arm", "arm"),
        Heading("Without", "without"),
        *interval_columns("Change in gap", "change_percent"),
    ]
    return Tabular([*columns, *_TALLY, *_VERDICT], sorted(rows, key=lambda row: (row[0], -row[2])))


def _tally(scores: Scores, pair: statistics.Comparison) -> list[int]:
    return [pair.first_better, len(scores.compared) - pair.first_better - pair.second_better, pair.second_better]


def _verdict(pair: statistics.Comparison, finding: str) -> list[float | str]:
    return [pair.p, pair.corrected, finding if pair.corrected < LEVEL else "not shown"]
