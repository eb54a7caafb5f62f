"""The engine works outside Python's lock, so requests can run side by side."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

THREADS = min(os.cpu_count() or 1, 4)  # Each holds its own copy of the tiles.

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def side_by_side(work: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
    """The answers in order. After an error or Ctrl-C, no further task is begun."""
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
