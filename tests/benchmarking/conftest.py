import pytest

from vrpwh_meta.benchmarking import charts, writing


@pytest.fixture(autouse=True)
def _no_charts(request, monkeypatch):
    """Drawing takes most of the time of a tiny benchmark, so only the tests that ask for `drawn` have it."""
    if "drawn" not in request.fixturenames:
        monkeypatch.setattr(charts, "CHARTS", dict.fromkeys(charts.CHARTS, lambda scores: None))
        monkeypatch.setattr(charts, "for_print", lambda ax: b"")
        monkeypatch.setattr(writing, "inline_svg", lambda ax: "")


@pytest.fixture
def drawn():
    """Keeps the charts."""
