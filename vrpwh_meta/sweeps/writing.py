"""A sweep to files."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from vrpwh_meta.formats.documents import dump_json
from vrpwh_meta.reports.writing import format_for, write
from vrpwh_meta.support.files import write_atomically
from vrpwh_meta.sweeps import tables
from vrpwh_meta.sweeps.series import Series
from vrpwh_meta.sweeps.variable import in_words

FOR_EACH_VALUE = (".json", ".html", ".xlsx", ".geojson")


def paths_beside(path: Path, values: Iterable[Any]) -> dict[Any, Path]:
    """Where each value's own file goes, if the format has such files."""
    tags: dict[Any, str] = {}
    for number, value in enumerate(values if path.suffix.lower() in FOR_EACH_VALUE else (), start=1):
        tag = re.sub(r"[^\w.-]+", "_", in_words(value))[:50]
        tags[value] = f"{tag}-{number}" if tag in tags.values() else tag
    return {value: path.with_stem(f"{path.stem}-{tag}") for value, tag in tags.items()}


def write_sweep(sweep: Series, path: Path) -> list[Path]:
    """The table, the plot, a page with both or the list of plans, and each value's own file. Returns the paths."""
    form = format_for(path, sweep.subject.instance)
    beside = {value: own for value, own in paths_beside(path, sweep.variable.values).items() if value in sweep.results}
    for value, own in beside.items():
        write(sweep.results[value], own)
    if form in ("geojson", "xlsx"):
        return list(beside.values())
    write_atomically(path, _content(sweep, form, beside.values()))
    return [path, *beside.values()]


def plans_json(sweeps: Iterable[Series]) -> str:
    """A list of plans or of fleets, each with its `sweep` value."""
    texts = (
        dump_json({"sweep": value} | json.loads(sweep.subject.json(result))).rstrip()
        for sweep in sweeps
        for value, result in sweep.results.items()
    )
    return "[" + ",\n".join(texts) + "]\n"


def _content(sweep: Series, form: str, pages: Iterable[Path]) -> str | bytes:
    if form == "json":
        return plans_json([sweep])
    if form == "csv":
        return tables.spreadsheet(sweep)
    # These bring in matplotlib.
    from vrpwh_meta.reports.drawing import image, inline_svg
    from vrpwh_meta.reports.rendering import render
    from vrpwh_meta.sweeps.chart import sweep_figure

    figure = sweep_figure(sweep)
    if form != "html":
        return image(figure, form)
    titles, *rows = tables.rows(sweep)
    return render(
        "sweep.html",
        name=sweep.subject.instance.name,
        opening=tables.opening(sweep),
        titles=titles,
        rows=zip(rows, (quote(page.name) for page in pages), strict=True),
        legend=tables.legend(sweep),
        chart=inline_svg(figure.axes[0]),
    )
