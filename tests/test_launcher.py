"""run.py as it runs on Windows, where it cannot replace itself with the solver."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support import ROOT, wait_until

AS_ON_WINDOWS = f"""
import sys, types
sys.path.append({str(ROOT)!r})
import run
run.os, run.PYTHON, run.install = types.SimpleNamespace(name="nt"), sys.executable, lambda extra: None
run.main(["solve"])
"""
SLOW_TO_WRITE_ITS_PLAN = """
import pathlib, sys, time
try:
    pathlib.Path("searching").touch()
    time.sleep(60)
except KeyboardInterrupt:
    time.sleep(0.5)
    print("the plan")
    sys.exit(130)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_leaves_the_solver_time_to_write_its_plan(here):
    (here / "vrpwh_meta.py").write_text(SLOW_TO_WRITE_ITS_PLAN)
    process = subprocess.Popen(
        [sys.executable, "-c", AS_ON_WINDOWS],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until((here / "searching").exists)
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=60)[0], process.returncode) == (b"the plan\n", 130)
