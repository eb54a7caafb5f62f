from dataclasses import replace

import pytest

from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, Outing, Plan, check, read, solve
from vrpwh_meta.problem.plan import Call

TRIANGLE = """#MAXFLY Infinity
#NOVISIT 2
/*The speed of the Truck*/
2.0
/* Of the drone,
   which is quicker */ 0.5
3
0 0 depot
3.0 0 first
3.0 4e0 second
"""


def parsed(tmp_path, text):
    (tmp_path / "triangle.txt").write_text(text)
    return read(tmp_path / "triangle.txt")


def test_a_file_gives_both_matrices(tmp_path):
    instance = parsed(tmp_path, TRIANGLE)
    assert instance.drive_matrix.tolist() == [[0, 6, 10], [6, 0, 8], [10, 8, 0]]
    assert (instance.walk_matrix == instance.drive_matrix / 4).all()
    assert (instance.ids, instance.eligible.tolist(), instance.baseline) == (("first", "second"), [True, False], 24)
    assert instance.coordinates.tolist() == [[0, 0], [3, 0], [3, 4], [0, 0]]
    assert "--rule reroute --carry 1" in instance.assumptions[0]


def test_the_range_is_a_distance_and_check_holds_a_plan_to_it(tmp_path):
    plan = Plan(
        rule="reroute",
        driver=("second",),
        truck=(Call(None), Call("second", True), Call(None)),
        outings=(Outing(1, None, ("first",), "second", calls=(0, 1)),),
    )
    assert parsed(tmp_path, TRIANGLE).terms == {}
    assert check(parsed(tmp_path, TRIANGLE.replace("Infinity", "7")), plan).ok
    short = parsed(tmp_path, TRIANGLE.replace("Infinity", "6.9"))
    assert check(short, plan).faults == ("outing 1 walks and serves for 3.5, but max_outing is 3.45",)
    assert check(short, replace(plan, max_outing=4)).ok
    with pytest.raises(InputError, match="max_outing of its own, so it takes --rule reroute"):
        solve(short)


def test_comments_and_names_are_optional(tmp_path):
    assert parsed(tmp_path, "1\r\n1\r\n4\r\n0 0\r\n0 1\r\n0 2 a\r\n0 3 a\r\n").ids == ("1", "a (2)", "a (3)")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Infinity", "-20", "line 1: the range of #MAXFLY cannot be '-20'"),
        ("#NOVISIT 2", "#NOVISIT 3", "line 2: the point of #NOVISIT, from 0 to 2, cannot be '3'"),
        ("#NOVISIT", "#FORBID", "line 2: #FORBID is not supported"),
        ("2.0", "-2", "line 4: the truck's time per unit of distance cannot be '-2'"),
        ("3.0 4e0 second\n", "", "line 7 announces 3 points, but 2 follow"),
        ("4e0", "nan", "line 10: y cannot be 'nan'"),
        ("*/ 0.5", "", "the TSP-D file ends before the drone's time"),
    ],
)
def test_a_bad_file(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"triangle.txt: {message}"):
        parsed(tmp_path, TRIANGLE.replace(old, new))


@needs_reference
def test_the_benchmark_reads():
    for path in (SHARED / "tspd").glob("*/*.txt"):
        assert len(read(path)) + 1 == int(path.stem.rpartition("-n")[2])
