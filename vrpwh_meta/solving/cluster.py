"""Workers on a Dask cluster, which is not ours and may vanish at any time."""

import asyncio
import logging
import pickle
import time
import warnings
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.solving.backend import ClusterLost, Lost
from vrpwh_meta.solving.channels import Channel, DaskChannel

CONNECT_SECONDS = 10
REPLACEMENT_SECONDS = 20  # How long a cluster may be without workers, while Dask starts others.
SILENCE_SECONDS = 30  # How long a scheduler may take to answer.
CLOSE_SECONDS = 1
POLL = 0.005
_CLIENT_LOG = logging.getLogger("distributed.client")


class _Submission(NamedTuple):
    task: Any
    worker: str
    future: Any


class Cluster:
    """A `Backend`. Each call is tied to one worker, or Dask would pass a fatal one from worker to worker."""

    def __init__(self, address: str, most_jobs: int | None) -> None:
        self._address, self._client = address, _connect(address)
        self._running: list[_Submission] = []
        self._threads: dict[str, int] = self._client.nthreads()
        self._manned_at, self._gone = time.monotonic(), False
        threads = max(1, sum(self._threads.values()))
        self.jobs = min(most_jobs or threads, threads)
        self._channel = DaskChannel(self._client, self._ask)
        self.channel: Channel = self._channel
        _CLIENT_LOG.addFilter(self._worth_logging)

    def start(self, call: Callable[[], Any], task: Any) -> bool:
        import cloudpickle

        if not self._running:
            self._count_workers()
        load = Counter(running.worker for running in self._running)
        if not (free := [worker for worker, threads in self._threads.items() if load[worker] < threads]):
            return False
        worker = min(free, key=load.__getitem__)
        # As bytes, so that the scheduler need not import the solver or a plugin.
        payload = cloudpickle.dumps(call)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")

            async def submit() -> Any:
                return self._client.submit(_run, payload, workers=[worker], pure=False)

            self._running.append(_Submission(task, worker, self._ask(submit)))
        return True

    def finished(self, seconds: float) -> Iterator[Any]:
        from distributed import KilledWorker

        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not any(call.future.done() for call in self._running):
            time.sleep(POLL)
        self._count_workers()
        for call in list(self._running):
            if call.future.status == "finished" and (fetched := self._fetch(call)):
                outcome = fetched[0]
            elif call.future.status == "error":
                if not isinstance(error := self._ask(call.future.exception), KilledWorker):
                    raise error
                outcome = Lost(call.task)
            elif call.future.status == "cancelled" or call.worker not in self._threads:
                self._ask(call.future.cancel)
                outcome = Lost(call.task)
            else:
                continue
            self._running.remove(call)
            yield outcome

    def close(self) -> None:
        with suppress(ClusterLost):
            self._channel.close()
        with suppress(OSError):
            self._client.close(timeout=CLOSE_SECONDS)
        _CLIENT_LOG.removeFilter(self._worth_logging)

    def _worth_logging(self, _: logging.LogRecord) -> bool:
        """A client that has lost its scheduler logs tracebacks, where we say one line."""
        return self._client.status == "running"

    def _fetch(self, call: _Submission) -> list[Any]:
        """The call's outcome in a list, which is empty if its worker goes first and takes the outcome along."""

        async def fetch() -> list[Any]:
            fetching = asyncio.ensure_future(self._client.gather([call.future]))
            try:
                while not (await asyncio.wait([fetching], timeout=0.1))[0]:
                    if call.future.status != "finished":
                        return []
                return [] if call.future.cancelled() else fetching.result()
            finally:
                fetching.cancel()

        return self._ask(fetch)

    def _count_workers(self) -> None:
        self._threads = self._ask(self._client.nthreads)
        if self._threads or self._running:
            self._manned_at = time.monotonic()
        elif time.monotonic() - self._manned_at > REPLACEMENT_SECONDS:
            raise ClusterLost(f"scheduler {self._address}: it has no workers left")

    def _ask(self, request: Callable[[], Awaitable[Any]]) -> Any:
        """Make a request in the client's event loop, and give up once the scheduler has gone or fallen silent."""
        lost = ClusterLost(f"scheduler {self._address}: the connection was lost")

        async def watched() -> Any:
            if self._client.status != "running":
                raise lost
            answer = asyncio.ensure_future(request())
            # Counted in steps, so that time for which this process was suspended is not held against the scheduler.
            for _ in range(round(10 * SILENCE_SECONDS)):
                if (await asyncio.wait([answer], timeout=0.1))[0]:
                    return answer.result()
                if self._client.status != "running":
                    break
            answer.cancel()
            raise lost

        try:
            if self._gone or self._client.status != "running":
                raise lost
            return self._client.sync(watched)
        except (ClusterLost, OSError):
            self._gone = True
            raise lost from None


def _connect(address: str) -> Any:
    """A client of a cluster that has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: install the project with its extra, as ".[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address}: cannot connect: {error}") from error
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except OSError as error:
        client.close()
        raise InputError(f"scheduler {address}: it has no workers") from error
    return client


def _run(payload: bytes) -> Any:
    return pickle.loads(payload)()
