"""Real Dask clusters on loopback, whose workers nobody restarts."""

import json
import subprocess
import sys

import pytest

from tests.support import wait_until

ON_LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file at.json"


class LoopbackCluster:
    def __init__(self, folder):
        self._distributed, self._folder = pytest.importorskip("distributed"), folder
        self.scheduler, self.workers = self._start("scheduler --port 0"), []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.scheduler, *self.workers:
            process.kill()
            process.wait()

    def address(self, workers):
        """The scheduler's address, once it has this many workers of one thread."""
        while sum(worker.poll() is None for worker in self.workers) < workers:
            self.workers.append(self._start("worker --nthreads 1 --no-nanny --local-directory ."))
        file = self._folder / "at.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with self._distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        return address

    def _start(self, role):
        command = [sys.executable, "-m", "dask", *role.split(), *ON_LOOPBACK.split()]
        return subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
