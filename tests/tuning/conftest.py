import pytest


@pytest.fixture
def no_plots(monkeypatch):
    """They take longer than a small study."""
    monkeypatch.setattr("vrpwh_meta.tuning.writing._write_plots", lambda *_: None)
