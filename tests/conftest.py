import os
from collections import Counter

import pytest

from tests.support import line_of_five
from vrpwh_meta import write


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test that is marked `sampled`, the cases between the samples are `thorough`."""
    seen = Counter()
    for item in items:
        if sampled := item.get_closest_marker("sampled"):
            if seen[item.function] % sampled.kwargs["every"]:
                item.add_marker(pytest.mark.thorough)
            seen[item.function] += 1


@pytest.fixture
def five():
    return line_of_five()


@pytest.fixture
def five_file(tmp_path, five):
    write(five, tmp_path / "five.json")
    return tmp_path / "five.json"


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def blank_charts(monkeypatch):
    """Spares a test that never looks at a benchmark's charts the second that drawing them takes."""
    from vrpwh_meta.benchmarking import charts, writing

    monkeypatch.setattr(charts, "CHARTS", dict.fromkeys(charts.CHARTS, lambda benchmark: None))
    monkeypatch.setattr(charts, "for_print", lambda ax: b"")
    monkeypatch.setattr(writing, "inline_svg", lambda ax: "")


@pytest.fixture
def no_plots(monkeypatch):
    """They take longer than a small study."""
    monkeypatch.setattr("vrpwh_meta.tuning.writing._write_plots", lambda *_: None)


@pytest.fixture
def vrpwh(capsys):
    """The command line in this process: gives the exit code, standard output and standard error."""
    from vrpwh_meta.cli import main

    def run(*args):
        with pytest.raises(SystemExit) as ended:
            main([str(arg) for arg in args])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session", autouse=True)
def _compile_a_share(request):
    """In a whole run the first two workers each compile other rules, and then find the rest in the cache."""
    from vrpwh_meta import generate, solve

    if len(request.session.items) > 1000:
        shares = {"gw0": ["round-trip", "drop-off"], "gw1": ["reroute"]}
        for rule in shares.get(os.environ.get("PYTEST_XDIST_WORKER"), ()):
            solve(generate("towns", stops=30), "alns", rule=rule, iterations=20)
