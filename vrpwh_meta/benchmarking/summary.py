"""A benchmark's main table, its notes, and the text that the terminal shows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from textwrap import wrap
from typing import Any

from vrpwh_meta.benchmarking.reference import EXCESS_NOTE, KINDS, LATENESS_NOTE, PENALTY_NOTE, UNSERVED_NOTE
from vrpwh_meta.benchmarking.scores import Scores
from vrpwh_meta.benchmarking.significance import ablation_table, friedman_sentence, pair_table, power_note
from vrpwh_meta.benchmarking.table import Heading, Tabular, interval_cells, interval_columns
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.studies import statistics
from vrpwh_meta.studies.outcomes import GRACE_SECONDS, GRACE_SHARE, Outcome
from vrpwh_meta.support.text import counted, listing, printable

MOST_PAIRS_SHOWN = 10
# Each figure, with its column for the runs that have any, and its column for the mean.
_FAULTS = {
    "unserved": (Heading("Runs with unserved", "runs_with_unserved"), Heading("Mean unserved", "unserved", "{:,.2f}")),
    "excess": (Heading("Runs with excess", "runs_with_excess"), Heading("Mean excess", "excess", "{:,.6g}")),
    "lateness": (Heading("Late runs", "late_runs"), Heading("Mean lateness", "lateness", "{:,.2f}")),
}
_AIMS = {
    "cost": "its cost",
    "longest": "its longest day",
    "trucks": "its number of trucks, plus a fraction that grows with their time",
    "whole trucks": "its number of trucks",
}


def main_table(scores: Scores) -> Tabular:
    """The methods from best to worst."""
    faults = [figure for figure in _FAULTS if scores.means(figure).any()]
    penalties = scores.means("penalty")
    columns = [Heading("Method", "method"), *(column for figure in faults for column in _FAULTS[figure])]
    columns += [Heading("Mean penalty", "penalty", "{:,.2f}")] if penalties.any() else []
    columns += [*interval_columns("Mean gap", "gap_percent"), Heading("Wins", "wins")]
    columns += [Heading("Mean rank", "mean_rank", "{:.2f}"), Heading("Seconds", "seconds", "{:.3f}")]
    if not scores.compared:
        return Tabular(columns, [])
    wins = statistics.wins(scores.gaps, scores.means("rank.excess") == 0)
    ranks = statistics.mean_ranks(scores.gaps)
    seconds = scores.means("seconds").mean(axis=0)
    rows = []
    for at in scores.order:
        runs = scores.runs_of(scores.methods[at])
        row: list[Any] = [scores.title(scores.methods[at])]
        for figure in faults:
            count = sum(bool(getattr(run, figure)) for run in runs)
            row += [f"{count} of {len(runs)}", float(scores.means(figure)[:, at].mean())]
        row += [float(penalties[:, at].mean())] if penalties.any() else []
        rows.append([*row, *interval_cells(scores.gaps[:, at]), wins[at], ranks[at], float(seconds[at])])
    return Tabular(columns, rows)


def notes(scores: Scores) -> list[str]:
    """What the gaps are measured from, and what is missing."""
    return [*measure_notes(scores), *_fault_notes(scores), *_overrun_notes(scores), *_failure_notes(scores)]


def measure_notes(scores: Scores) -> Iterator[str]:
    """What the gaps are to, and for fleets what they are of."""
    kinds = Counter(scores.references[name].kind for name in scores.compared)
    or_served = ", or served every stop" * bool(scores.aims)
    if parts := [
        words.format(counted(kinds[kind], "instance"), or_served) for kind, words in KINDS.items() if kinds[kind]
    ]:
        yield f"Gaps are to {', and to '.join(parts)}."
    if aims := Counter(scores.aims[name] for name in scores.compared if name in scores.aims):
        parts = [_AIMS[aim] + f" on {counted(count, 'instance')}" * (len(aims) > 1) for aim, count in aims.items()]
        yield f"A fleet's value is {', and '.join(parts)}."


def _fault_notes(scores: Scores) -> Iterator[str]:
    unserved, excess, late = (bool(scores.means(figure).any()) for figure in _FAULTS)
    if scores.means("penalty").any():
        yield PENALTY_NOTE
    if unserved:
        yield UNSERVED_NOTE
    if excess:
        yield EXCESS_NOTE.replace("before all else", "next") if unserved else EXCESS_NOTE
    if late:
        note = LATENESS_NOTE.replace("first", "next") if unserved or excess else LATENESS_NOTE
        yield note.replace("Lateness", "Lateness, with overtime,").replace("makespan", "value") if scores.aims else note
    proven = [name for name in scores.compared if scores.references[name].kind in ("optimum", "bound")]
    for at, method in enumerate(scores.methods):
        gaps = dict(zip(scores.compared, scores.gaps[:, at], strict=True)) if proven else {}
        if below := [name for name in proven if gaps[name] < -0.01]:
            yield f"{method} is below what is proven possible on {listing(below, 3)}, so it solved another problem."


def _overrun_notes(scores: Scores) -> Iterator[str]:
    overruns: dict[str, list[Outcome]] = defaultdict(list)
    for (_, method, _), run in scores.outcomes.items():
        if run.overrun and method is not None:
            overruns[method].append(run)
    for method, runs in overruns.items():
        worst = max(runs, key=lambda run: run.overrun)
        yield (
            f"{method} overran its time limit in {counted(len(runs), 'run')}, at worst with {worst.seconds:.2f} s "
            f"for a limit of {worst.seconds - worst.overrun:.6g} s."
        )
    if overruns:
        grace = f"{GRACE_SHARE:.0%} + {GRACE_SECONDS:g} s"
        yield f"A run is scored by the best plan that it had at its limit, with a grace of {grace}."


def _failure_notes(scores: Scores) -> Iterator[str]:
    errors: dict[str, list[str]] = defaultdict(list)
    for (_, method, _), run in scores.outcomes.items():
        if run.error is not None and method is not None:
            errors[method].append(run.error)
    if errors:
        yield f"{counted(sum(map(len, errors.values())), 'run')} failed."
    for method, own in errors.items():
        how_many = "Every run" if method in scores.failed_arms else f"{len(own):,}"
        yield f"{how_many} of {method} failed. The first: {own[0]}"
    if left_out := len(scores.instances) - len(scores.compared):
        yield f"Left out for lack of a result from every method: {counted(left_out, 'instance')}."


def summary(scores: Scores) -> str:
    """The main table, the notes, the tests and the arms."""
    sentences = "\n".join(map(printable, [*notes(scores), *scores.cautions]))
    arms = (_arm_text(label, facts) for label, facts in scores.arms.items() if label not in scores.ablations)
    return "\n\n".join([table(main_table(scores).texts()), sentences, *_tests(scores), *arms])


def _tests(scores: Scores) -> Iterator[str]:
    if not scores.compared or len(scores.methods) < 2:
        return
    lines = [friedman_sentence(scores)] if scores.methods[2:] else []
    pairs = pair_table(scores)
    if len(pairs.rows) > MOST_PAIRS_SHOWN:
        best = scores.title(scores.methods[scores.order[0]])
        pairs = pairs._replace(rows=[row for row in pairs.rows if best in row[:2]])
        lines.append(f"The report has all pairs. These are those with {printable(best)}:")
    if len(scores.methods) > len(scores.ablations) + 1:  # Or else the ablation's table has all that matters.
        yield "\n".join([*lines, table(pairs.texts(), left=2)])
    if (ablation := ablation_table(scores)).rows:
        yield table(ablation.texts(), left=2)
    yield power_note(scores)


def _arm_text(label: str, facts: Mapping[str, str]) -> str:
    lines = [printable(label)]
    for heading, text in facts.items():
        first, *rest = wrap(printable(text), 90, break_on_hyphens=False, break_long_words=False)
        lines += [f"  {heading:<13}{first}", *(" " * 15 + line for line in rest)]
    return "\n".join(lines)
