"""How workers report to their caller while they run, and learn that they should stop."""

import pickle
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Protocol


class Channel(Protocol):
    """Travels to the workers with each task."""

    def post(self, report: Any) -> None:
        """In a worker: send a report."""

    def halted(self) -> bool:
        """In a worker: whether to stop."""

    def collect(self) -> list[Any]:
        """In the caller: the reports since the last call."""

    def halt(self) -> None:
        """In the caller: ask all workers to stop."""


class FolderChannel:
    """For processes on one machine. With no locks, a worker that is killed blocks nobody."""

    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)

    def post(self, report: Any) -> None:
        try:
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as draft:
                pickle.dump(report, draft)
            Path(draft.name).replace(self._folder / f"{time.time_ns()}-{Path(draft.name).name}.report")
        except OSError:
            pass  # Reports are a courtesy. The result still returns with the task.

    def halted(self) -> bool:
        return (self._folder / "halt").exists() or not self._folder.exists()

    def collect(self) -> list[Any]:
        reports = []
        for path in sorted(self._folder.glob("*.report")):
            reports.append(pickle.loads(path.read_bytes()))
            path.unlink()
        return reports

    def halt(self) -> None:
        (self._folder / "halt").touch()


class DaskChannel:
    """For a Dask cluster, whose machines may share no files. The caller reaches the scheduler through `ask`.

    The scheduler keeps an event while it is set, and a queue until all who opened it have closed it. So the event
    means "go on", and a worker opens the queue only to post.
    """

    def __init__(self, client: Any, ask: Callable[[Callable[[], Any]], Any]) -> None:
        from distributed import Event, Queue

        name, self._ask = f"vrpwh-{uuid.uuid4().hex}", ask
        self._reports, self._go_on = Queue(name, client=client), Event(name, client=client)
        self._go_on.set()

    def __getstate__(self) -> dict[str, Any]:
        return {"_go_on": self._go_on}

    def post(self, report: Any) -> None:
        from distributed import Queue

        # An OSError means that the scheduler has gone.
        with suppress(OSError), closing(Queue(self._go_on.name, client=self._go_on.client)) as reports:
            reports.put(pickle.dumps(report))

    def halted(self) -> bool:
        try:
            return not self._go_on.is_set()
        except OSError:
            return True

    def collect(self) -> list[Any]:
        return [pickle.loads(report) for report in self._ask(lambda: self._reports.get(batch=True))]

    def halt(self) -> None:
        self._ask(self._go_on.clear)

    def close(self) -> None:
        """In the caller: stop all workers, and leave nothing on the scheduler."""
        self._reports.close()
        self.halt()
