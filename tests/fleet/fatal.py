"""A plugin for the tests of workers. The first worker to find the file `doomed` in a folder dies."""

import os
import signal
from pathlib import Path

from vrpwh_meta import SeededParameters, method


class Fatal(SeededParameters):
    folder: str = ""
    caller: int = 0  # Its process, which is spared.


@method(parameters=Fatal)
def fatal(run, parameters):
    """Gives the best heuristic's plan."""
    try:
        if os.getpid() != parameters.caller:
            Path(parameters.folder, "doomed").unlink()
            os.kill(os.getpid(), signal.SIGKILL)
    except FileNotFoundError:
        pass
    return run.seeds()[0]
