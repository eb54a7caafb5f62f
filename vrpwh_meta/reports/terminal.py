"""Results as plain text, which no terminal can mistake for markup."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from rich.cells import cell_len

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import size_in_words, walk_cell
from vrpwh_meta.itinerary.effort import largest, outing_sizes
from vrpwh_meta.reports.figures import figures
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable

_SHARES = "Order", "Helper", "Both"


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
    rows = []
    for label, figure in figures(result).items():
        rows.append((f"  {label}", figure))
        if label == "Lower bound" and result.workload_bound is not None:
            simple = words.duration(result.instance, result.workload_bound)
            rows.append(("  Workload bound", f"{simple} (Proposition 3.1)"))
    return f"{printable(result.instance.name)}: {words.terms(result)}\n{table(rows, left=2)}"


def assumptions(results: Sequence[Result]) -> str:
    """What the readers assumed, each once, with the routes that it holds for if that is not all of them."""
    routes: dict[str, list[str]] = {}
    for result in results:
        for sentence in result.assumptions:
            routes.setdefault(sentence, []).append(result.instance.name)
    lines = [
        sentence if len(names) == len(results) else f"{', '.join(names[:3])}{', ...' * (len(names) > 3)}: {sentence}"
        for sentence, names in routes.items()
    ]
    return "\n".join(["Assumptions:", *(f"  {printable(line)}" for line in lines)]) if lines else ""


def ranking(results: Sequence[Result]) -> str:
    """Routes in order of the time that the helpers save: where the next helper should go."""
    ranked = sorted(results, key=lambda result: -(result.helper_saving or 0.0))
    free = any(map(words.free_order, ranked))
    rows = [_free_cells(result) if free else _listed_cells(result) for result in ranked]
    clocks = any(result.instance.depart is not None for result in ranked)
    windows = any(result.instance.windows for result in ranked)
    for row, result in zip(rows, ranked, strict=True):
        if clocks:
            row["Ends"] = "" if result.instance.depart is None else words.moment(result.instance, result.makespan)
        if windows:
            row["Late stops"] = f"{len(result.timeline.late):,}"
        row |= _crew_cells(result)
        if any(other.timeline.overtime for other in ranked):
            row["Overtime"] = words.miss(result.instance, over) if (over := result.timeline.overtime) else ""
        row["Gap"] = "optimal" if result.optimal else "loose" if result.loose_bound else f"{result.gap:.2%}"
    if free and (shares := list(filter(None, map(_shares, ranked)))):
        means = {title: f"{fmean(own[title] for own in shares):.1%}" for title in shares[0]}
        rows.append({"Route": "Mean"} | means)
    lines = table([list(rows[0]), *([row.get(title, "") for title in rows[0]] for row in rows)])
    return "\n".join([*_legend(ranked), "", lines]) if free else lines


def _listed_cells(result: Result) -> dict[str, str]:
    times = {"No helper": result.baseline, "Makespan": result.makespan, "Saved": result.saving}
    return _cells(result, times) | {"Share": f"{result.relative_saving:.1%}"}


def _free_cells(result: Result) -> dict[str, str]:
    times = {"Listed": result.baseline, "Alone": result.alone, "Makespan": result.makespan}
    shares = dict.fromkeys(_SHARES, "-") | {title: f"{share:.1%}" for title, share in _shares(result).items()}
    return _cells(result, times | {"Helper saves": result.helper_saving}) | shares


def _crew_cells(result: Result) -> dict[str, str]:
    """The longest walk of anyone, and the largest outing."""
    if (size := largest(outing_sizes(result))) is None:
        return {"On foot": "-", "Largest outing": "-"}
    most = size_in_words(result, size)
    return {"On foot": walk_cell(result), "Largest outing": most}


def _cells(result: Result, times: Mapping[str, float | None]) -> dict[str, str]:
    route = {"Route": result.instance.name, "Stops": f"{len(result.instance):,}"}
    return route | {title: "-" if time is None else words.signed(result, time) for title, time in times.items()}


def _shares(result: Result) -> dict[str, float]:
    if result.reordering_saving is None or result.helper_saving is None:
        return {}
    savings = result.reordering_saving, result.helper_saving, result.saving
    return {title: words.share(result, time) for title, time in zip(_SHARES, savings, strict=True)}


def _legend(results: Sequence[Result]) -> list[str]:
    lines = [
        "Alone is the best order found with no helper, and the helper gets credit only against it.",
        "The shares are of the listed order's time: saved by re-ordering, by the helper, and by both.",
    ]
    if any(result.plan.driver_loops for result in results):
        lines.append("The driver may walk loops, with a helper or without. What they save alone counts as re-ordering.")
    if any(result.alone is None for result in results):
        lines.append("Where the driver can never park there is no day without a helper, and so no saving to give.")
    if late := [printable(result.instance.name) for result in results if result.alone_lateness]:
        lines.append(f"The order with no helper misses windows on {words.listed(late)}.")
    if any(result.loose_bound for result in results):
        lines.append("Where the lower bound is loose, the gap says little about the plan.")
    return lines


def operator_table(result: Result) -> str:
    """What each operator did."""
    rows = [
        (name, stats.kind, f"{stats.calls:,}", f"{stats.improvements:,}", f"{stats.seconds:.3f}")
        for name, stats in result.operators.items()
    ]
    return table([("Operator", "Kind", "Calls", "Improvements", "Seconds"), *rows], left=2)
