"""Live progress on standard error, if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vrpwh_meta.support.text import printable

Update = Callable[[float, float | None, str], None]


@contextmanager
def progress_bar(title: str) -> Iterator[Update]:
    """Gives update(done, total, remark). It shows nothing in a pipe, and leaves nothing behind."""
    if not sys.stderr.isatty():
        yield lambda done, total, remark: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(24), TimeElapsedColumn()
    remarks = TextColumn("{task.fields[remark]}", markup=False)
    with Progress(*columns, remarks, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(title), total=None, remark="")

        def update(done: float, total: float | None, remark: str) -> None:
            bar.update(task, completed=done, total=total, remark=printable(remark))

        yield update
