from dataclasses import replace

import pytest

from tests.reports.plans import free_plan, result_of, three
from vrpwh_meta import bench, generate, read, solve, write


@pytest.mark.parametrize(
    ("instance", "rule"),
    [
        (read(), "round-trip"),
        (read(), "drop-off"),
        (replace(generate(stops=2), ids=["<img src=x onerror=alert(1)>", "w" * 300]), "round-trip"),
        (generate("long1000", stops=2500), "drop-off"),
    ],
    ids=["round-trip", "drop-off", "circle", "long"],
)
def test_the_plan_page(visit, tmp_path, instance, rule):
    write(solve(instance, rule=rule), tmp_path / "plan.html")
    page = visit(tmp_path / "plan.html")
    assert page.inner_text("h1").startswith("A helper saves")
    assert page.locator("tbody tr").count() == len(instance) + 2
    assert page.locator("figure svg").count() >= 3


def test_the_page_for_a_free_order(visit, tmp_path):
    instance = three(windows=[[], [(0, 5)], []], load=[1, 2, 3], time_unit="s", depart="08:00")
    write(result_of(instance, free_plan(". A C .", (1, "b", 2, 2), helpers=2), alone=45), tmp_path / "plan.html")
    page = visit(tmp_path / "plan.html")
    assert page.inner_text("h1") == "2 helpers save 15 s (29.4%)"
    titles = [title for title in page.locator("h2").all_inner_texts() if title.startswith("Instructions")]
    assert titles == [f"Instructions for {person}" for person in ("the driver", "helper 1", "helper 2")]
    row = page.locator("tr", has_text="Walk to b").locator("td").all_inner_texts()
    assert [cell.strip() for cell in row[-3:]] == ["08:00 to 08:00:05 7 s late", "2", "08:00:17"]


@pytest.mark.thorough
def test_the_benchmark_report(visit, tmp_path):
    bench(methods=["lookahead", "knapsack", "alns"], families=["paper25"], count=3, seeds=1, iterations=3, out=tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator("figure svg").count() == 4
    for words in "proven optimum on 3 instances", "Friedman", "Holm", "Improvements", "numba":
        assert words in page.inner_text("body")
