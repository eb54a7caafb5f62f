"""The files that sum a benchmark up. They cover what the latest command asked for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from vrpwh_meta.benchmarking import charts, latex
from vrpwh_meta.benchmarking.breakdown import group_table, instance_table
from vrpwh_meta.benchmarking.report import report_page
from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.benchmarking.significance import ablation_table, friedman_sentence, pair_table, power_note
from vrpwh_meta.benchmarking.summary import main_table, measure_notes
from vrpwh_meta.reports.drawing import inline_svg
from vrpwh_meta.reports.spreadsheet import csv_text
from vrpwh_meta.support.files import ensure_folder, write_atomically

TABLES = {"summary": "Methods", "groups": "Groups", "tests": "Tests", "ablation": "Ablation", "instances": "Instances"}
OUTPUTS = (
    *("runs.csv", "anytime.csv", "report.html", "tables/all.tex"),
    *(f"tables/{name}.{form}" for name in TABLES for form in ("csv", "tex")),
    *(f"figures/{name}.pdf" for name in charts.CHARTS),
)
_SPREAD_NOTE = "Best, mean and standard deviation (SD) are over the seeds of an instance."
_FAULT_NOTE = "A run is faulty if it is late, breaks a constraint or leaves a stop unserved."


def write_results(
    folder: Path, benchmark: Benchmark, settings: Mapping[str, str], machines: Sequence[Mapping[str, str]]
) -> None:
    """Write them all, and remove any table or figure of an earlier command that this one has no content for."""
    written = set()
    for name, content in _files(benchmark, settings, machines):
        ensure_folder((folder / name).parent)
        write_atomically(folder / name, content)
        written.add(name)
    for name in set(OUTPUTS) - written:
        (folder / name).unlink(missing_ok=True)


def _files(
    benchmark: Benchmark, settings: Mapping[str, str], machines: Sequence[Mapping[str, str]]
) -> Iterator[tuple[str, str | bytes]]:
    yield "runs.csv", _csv([benchmark.columns, *(list(row.values()) for row in benchmark.runs)])
    yield "anytime.csv", _csv(_anytime(benchmark))
    drawn = {name: chart(benchmark) for name, chart in charts.CHARTS.items() if benchmark.compared}
    yield (
        "report.html",
        report_page(benchmark, {name: inline_svg(ax) for name, ax in drawn.items()}, settings, machines),
    )
    yield from ((f"figures/{name}.pdf", charts.for_print(ax)) for name, ax in drawn.items())
    if benchmark.compared:
        yield from ((f"tables/{name}", content) for name, content in _tables(benchmark))


def _anytime(benchmark: Benchmark) -> Iterator[Sequence[object]]:
    """Each run's best value from each moment on. A fault has a column if any plan has it."""
    points = [(key, point) for key, run in benchmark.outcomes.items() if key[1] is not None for point in run.points]
    faults = [name for name in ("lateness", "excess", "unserved") if any(getattr(point, name) for _, point in points)]
    yield "instance", "method", "seed", "seconds", "value", *faults
    for key, point in points:
        yield *key, point.seconds, point.makespan + point.penalty, *(getattr(point, name) for name in faults)


def _tables(benchmark: Benchmark) -> Iterator[tuple[str, bytes]]:
    spread = [*measure_notes(benchmark), _SPREAD_NOTE]
    faulty = any(not run.rank.feasible for method in benchmark.methods for run in benchmark.runs_of(method))
    spread += [_FAULT_NOTE] * faulty
    tests = [power_note(benchmark), "Better, tied and worse count instances."]
    tables = {
        "summary": main_table(benchmark),
        "groups": group_table(benchmark),
        "tests": pair_table(benchmark),
        "ablation": ablation_table(benchmark),
        "instances": instance_table(benchmark),
    }
    texts = {
        "summary": latex.plain_table(tables["summary"], 1, [*benchmark.notes(), *benchmark.cautions]),
        "groups": latex.plain_table(tables["groups"], 3, [*spread, "A row has the group's means of them."], grouped=2),
        "tests": latex.plain_table(tables["tests"], 2, [friedman_sentence(benchmark), *tests], grouped=1),
        "ablation": latex.plain_table(tables["ablation"], 2, tests, grouped=1),
        "instances": latex.instances_table(benchmark, spread),
    }
    filled = {name: title for name, title in TABLES.items() if tables[name].rows}
    for name in filled:
        yield f"{name}.csv", _csv(tables[name].data())
        yield f"{name}.tex", texts[name].encode()
    yield "all.tex", latex.document(filled).encode()


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = csv_text(rows)
    # Excel reads UTF-8 only with a byte-order mark. Plain ASCII needs none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
