"""`vrpwh convert` writes what was read, and never over what it read."""

from vrpwh_meta import read

TWO = "route,id,service_s,drive_s,walk_s\nN/1,a,60,10,50\nN/1,b,90,20,70\nsouth,c,30,40,200\n"


def test_each_route_gets_a_file_named_as_solve_names_it(vrpwh, here):
    (here / "day.csv").write_text(TWO)
    assert vrpwh("convert", "day.csv", "--out", "r.json")[0] == 0
    assert {path.name: read(path).baseline for path in here.glob("*.json")} == {"r-N_1.json": 180, "r-south.json": 70}
    assert vrpwh("convert", "day.csv", "--route", "south", "--out", "one.json")[0] == 0
    assert read("one.json").ids == ("c",)


def test_nothing_is_written_unless_every_path_will_do(vrpwh, here, five_file):
    before = five_file.read_bytes()
    (here / "day.csv").write_text(TWO)
    (here / "r-south.json").mkdir()
    for source, out, cause in [
        (five_file, five_file, "never overwritten"),
        ("day.csv", "r.json", "not a regular file"),
        ("day.csv", "r.csv", "must end in .json"),
    ]:
        exit_code, _, errors = vrpwh("convert", source, "--out", out)
        assert (exit_code, cause in errors) == (2, True)
    assert five_file.read_bytes() == before
    assert not (here / "r-N_1.json").exists()
