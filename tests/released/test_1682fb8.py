"""What was written for the release that brought fleets keeps working."""

import runpy
from pathlib import Path

import pytest


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")
def test_a_program(here):
    assert runpy.run_path(str(Path(__file__).with_name("1682fb8") / "program.py"))["trucks"] == 2
