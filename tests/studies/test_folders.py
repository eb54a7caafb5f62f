"""A folder of inputs."""

from pathlib import Path

import pytest

from vrpwh_meta import InputError, VrpwhWarning, generate, write
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.problem.problem import Terms
from vrpwh_meta.studies.folders import files_of
from vrpwh_meta.studies.inputs import fingerprint, gather


@pytest.fixture
def folder(here):
    for name in "in/more", "in/out", "in/.hidden":
        Path(name).mkdir(parents=True)
    for seed, name in enumerate(["b", "more/a", "out/benchmark", ".hidden/c"]):
        write(generate("towns", seed=seed, stops=5), f"in/{name}.json")
    for name in "README.txt", "b.sol", "~$open.xlsx":
        Path("in", name).write_text("words")
    return Path("in")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("terms", [Terms(), FleetSettings(trucks=2)])
def test_a_folder_stands_for_the_inputs_in_it(folder, terms):
    found = gather(folder, (), range(0), {}, terms)
    given = gather([generate("towns", seed=seed, stops=5) for seed in (0, 1)], (), range(0), {}, terms)
    assert [fingerprint(case, terms) for case in found] == [fingerprint(case, terms) for case in given]


def test_other_files_are_left_out_and_strange_ones_are_named(folder):
    Path("in/best.csv").write_text("instance,value")
    Path("in/route.dat").write_text("?")
    with pytest.warns(VrpwhWarning, match=r"passed over 'route\.dat'\."):
        assert files_of(folder, others=["in/best.csv"]) == [Path("in/b.json"), Path("in/more/a.json")]


def test_a_folder_with_no_input_is_refused(here):
    with pytest.raises(InputError, match="the folder holds no input"):
        files_of(here)
