"""A plugin for the tests of workers. It needs a route of at least two stops at one point."""

import os
import signal
import time
from pathlib import Path
from typing import Annotated

from vrpwh_meta import Parameters, Range, method


class Mishaps(Parameters):
    notes: str = ""  # A folder in which each run notes its process, and when it began and ended.
    pause: float = 0.0
    fatal: int = -1  # The restart that kills its own process, or with `risk`, the least risk that does.
    risk: Annotated[int, Range(0, 1000)] = 0
    linger: bool = False  # Go on until told to stop.


@method(parameters=Mishaps, time_limit=None)
def eventful(run, parameters):
    """Saves one stop's service."""
    began = time.time()
    if parameters.fatal == run.index or 0 < parameters.fatal <= parameters.risk:
        os.kill(os.getpid(), signal.SIGKILL)
    anchor, helper = run.best
    anchor[1], helper[1] = 0, 1
    run.offer((anchor, helper))
    time.sleep(parameters.pause)
    while parameters.linger and not run.done():
        time.sleep(0.01)
    if parameters.notes:
        Path(parameters.notes, f"{began} {time.time()} {os.getpid()}").touch()
