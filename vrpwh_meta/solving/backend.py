"""What `Workers` needs of local processes or of a cluster."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from vrpwh_meta.errors import InputError
from vrpwh_meta.solving.channels import Channel


class ClusterLost(InputError):
    """A cluster's scheduler or its last worker has gone. The outcomes yielded before this are whole."""


class Lost(NamedTuple):
    """In place of an outcome: the task's worker died, by this task's doing or not."""

    task: Any


class Backend(Protocol):
    """Somewhere to run `jobs` calls at once."""

    jobs: int
    channel: Channel

    def start(self, call: Callable[[], Any], task: Any) -> bool:
        """Start a task's call, if a worker is free for it."""

    def finished(self, seconds: float) -> Iterator[Any]:
        """The outcome of each call that has ended, or `Lost`. Waits about so long for the first."""

    def close(self) -> None:
        """End the calls under way, or ask them to end."""
