"""Results as plain text, which no terminal can mistake for markup."""

from collections.abc import Sequence

from rich.cells import cell_len

from vrpwh_meta.reports import words
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable


def table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Aligned columns: the first `left` to the left, and the rest to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        room = " " * (widths[column] - cell_len(cell))
        return cell + room if column < left else room + cell

    return "\n".join("  ".join(padded(*entry) for entry in enumerate(row)).rstrip() for row in cells)


def summary(result: Result) -> str:
    """One route's figures."""
    instance = result.instance
    rows = list(words.figures(result).items())
    simple = result.workload_bound or 0.0
    rows.insert(4, ("Workload bound", f"{words.duration(instance, simple)} (Proposition 3.1)"))
    lines = table([(f"  {label}", figure) for label, figure in rows], left=2)
    return f"{printable(instance.name)}: {words.terms(result)}\n{lines}"


def assumptions(results: Sequence[Result]) -> str:
    """What the readers assumed, each once, with the routes that it holds for if that is not all of them."""
    routes: dict[str, list[str]] = {}
    for result in results:
        for sentence in result.instance.assumptions:
            routes.setdefault(sentence, []).append(result.instance.name)
    lines = [
        sentence if len(names) == len(results) else f"{', '.join(names[:3])}{', ...' * (len(names) > 3)}: {sentence}"
        for sentence, names in routes.items()
    ]
    return "\n".join(["Assumptions:", *(f"  {printable(line)}" for line in lines)]) if lines else ""


def ranking(results: Sequence[Result]) -> str:
    """Routes in order of the time saved: where the next helper should go."""
    rows = [("Route", "Stops", "No helper", "Makespan", "Saved", "Share", "Gap")]
    for result in sorted(results, key=lambda result: -result.saving):
        times = (words.duration(result.instance, t) for t in (result.baseline, result.makespan, result.saving))
        gap = "optimal" if result.optimal else f"{result.gap:.2%}"
        rows.append((result.instance.name, f"{len(result.instance):,}", *times, f"{result.relative_saving:.1%}", gap))  # type: ignore[arg-type]
    return table(rows)


def operator_table(result: Result) -> str:
    """What each operator did."""
    rows = [
        (name, stats.kind, f"{stats.calls:,}", f"{stats.improvements:,}", f"{stats.seconds:.3f}")
        for name, stats in result.operators.items()
    ]
    return table([("Operator", "Kind", "Calls", "Improvements", "Seconds"), *rows], left=2)
