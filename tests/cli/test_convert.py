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


def test_without_out_it_shows_the_reading_of_a_table(vrpwh, here):
    (here / "day.csv").write_text("Kunde,km,Standzeit (min),Tel\nLager,0,,1\na,8,5,2\nb,16,10,3\nSumme,,15,\n")
    exit_code, shown, _ = vrpwh("convert", "day.csv")
    lines = {" ".join(line.split()) for line in shown.splitlines()}
    assert exit_code == 0
    assert lines >= {
        "service 'Standzeit (min)'",
        "not used 'Tel'",
        "row 5 a total or a footer",
        "Starts at Lager (row 2)",
        "Ends at the last stop, with no depot",
        "Stops 2: a, b",
        "Service 15 min (900 s)",
        "Driving 33 min (2,000 s)",
    }
    assert [path.name for path in here.iterdir()] == ["day.csv"]


def test_without_out_it_shows_any_other_input_too(vrpwh, five_file):
    lines = {" ".join(line.split()) for line in vrpwh("convert", five_file)[1].splitlines()}
    assert lines >= {"Stops 5: a, b, c, d, e", "With no helper 41.00"}
