"""The kernel cache, on a package of two small files."""

import os
import subprocess
import sys

import pytest

CALLEE = "from vrpwh_meta.jit import kernel\n@kernel()\ndef answer():\n    return {}\n"
CALLER = (
    "from vrpwh_meta.jit import kernel\nfrom toy.callee import answer\n@kernel()\ndef ask():\n    return answer()\n"
)


@pytest.fixture
def run(tmp_path):
    (toy := tmp_path / "toy").mkdir()
    (toy / "__init__.py").touch()
    (toy / "caller.py").write_text(CALLER)

    def ask(answer, cache, noticeable=0):
        (toy / "callee.py").write_text(CALLEE.format(answer))
        script = f"from vrpwh_meta.jit import waiting; waiting.NOTICEABLE = {noticeable}; import toy.caller"
        command = [sys.executable, "-B", "-c", f"{script}; print(toy.caller.ask())"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        assert sorted(path.name for path in toy.iterdir()) == ["__init__.py", "callee.py", "caller.py"]
        return int(done.stdout), "Compiling" in done.stderr

    return ask


@pytest.mark.thorough
def test_the_cache_is_used_until_a_callee_changes(run):
    assert [run(answer, "cache") for answer in (1, 1, 2)] == [(1, True), (1, False), (2, True)]


def test_a_wait_too_short_to_notice_is_not_announced(run):
    assert run(1, "cache", noticeable=1000) == (1, False)


def test_kernels_run_with_nowhere_to_write(run):
    assert run(3, "toy/caller.py/not-a-folder") == (3, True)


@pytest.mark.thorough
def test_damaged_cache_files_are_compiled_again_and_replaced(run, tmp_path):
    run(4, "cache")
    (index,), (code,) = (list(tmp_path.glob(f"cache/**/{name}")) for name in ("caller.*.nbi", "callee.*.nbc"))
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:100])
    assert [run(4, "cache"), run(4, "cache")] == [(4, True), (4, False)]
    assert len(code.read_bytes()) > 100


LIBRARY = """
import numpy as np
from vrpwh_meta.jit import kernel
from vrpwh_meta.jit.addresses import Library
RECORD = np.dtype([("sum", np.int64)])
LIBRARY = Library(RECORD)
@LIBRARY.kernel()
def add(record: object, number: int) -> int:
    if number < 0:
        raise ValueError("negative")
    record.sum += number
    return record.sum
@kernel()
def add_twice(record, number):
    add(record, number)
    return add(record, number)
"""
USER = """
import pickle, subprocess, sys
import numba, numpy as np
from toy import LIBRARY, RECORD, add, add_twice
orders = pickle.dumps((list(LIBRARY.unlinked), bool, [(add_twice, (LIBRARY.record, numba.int64))]))
subprocess.run([sys.executable, "-m", "vrpwh_meta.jit.companion"], input=orders, check=True)
LIBRARY.link()
record = np.zeros(1, RECORD)[0]
print(add_twice(record, 21), len(add_twice.stats.cache_misses), len(add.twin.stats.cache_misses))
add_twice(record, -1)
"""


@pytest.mark.thorough
def test_what_a_companion_compiles_runs_here_and_can_raise(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy/__init__.py").write_text(LIBRARY)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run([sys.executable, "-c", USER], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr.splitlines()[-1]) == ("42 0 0\n", "ValueError: negative")


def test_an_unexpected_end_of_file_is_not_taken_for_ctrl_c(vrpwh, monkeypatch):
    def cut_short(*_, **__):
        raise EOFError

    monkeypatch.setattr("vrpwh_meta.formats.reading.read_routes", cut_short)
    with pytest.raises(EOFError):
        vrpwh("solve")
