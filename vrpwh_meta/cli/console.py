"""Standard error: messages, and live progress if it is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from vrpwh_meta.support.progress import progress_bar as progress_bar
from vrpwh_meta.support.text import printable

PLAN_IS_WRONG, BAD_INPUT, FALLS_SHORT, INTERRUPTED = 1, 2, 3, 130
MOST_FAULTS = 20


def tell(message: str) -> None:
    """One line on standard error."""
    click.echo(printable(message), file=sys.stderr)


@contextmanager
def counting_bar(title: str, things: str) -> Iterator[Callable[[int, int], None]]:
    """A progress bar for a study, which gives update(done, total)."""
    with progress_bar(title) as update:
        yield lambda done, total: update(done, total, f"{done} of {total} {things}")
