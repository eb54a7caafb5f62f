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

    def ask(answer, cache):
        (toy / "callee.py").write_text(CALLEE.format(answer))
        command = [sys.executable, "-B", "-c", "import toy.caller; print(toy.caller.ask())"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        assert sorted(path.name for path in toy.iterdir()) == ["__init__.py", "callee.py", "caller.py"]
        return int(done.stdout), "Compiling" in done.stderr

    return ask


def test_the_cache_is_used_until_a_callee_changes(run):
    assert [run(answer, "cache") for answer in (1, 1, 2)] == [(1, True), (1, False), (2, True)]


def test_kernels_run_with_nowhere_to_write(run):
    assert run(3, "toy/caller.py/not-a-folder") == (3, True)


def test_damaged_cache_files_are_compiled_again_and_replaced(run, tmp_path):
    run(4, "cache")
    (index,), (code,) = (list(tmp_path.glob(f"cache/**/{name}")) for name in ("caller.*.nbi", "callee.*.nbc"))
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:100])
    assert [run(4, "cache"), run(4, "cache")] == [(4, True), (4, False)]
    assert len(code.read_bytes()) > 100


def test_an_unexpected_end_of_file_is_not_taken_for_ctrl_c(vrpwh, monkeypatch):
    def cut_short(*_, **__):
        raise EOFError

    monkeypatch.setattr("vrpwh_meta.formats.reading.read_routes", cut_short)
    with pytest.raises(EOFError):
        vrpwh("solve")
