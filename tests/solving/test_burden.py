"""The warning of an outing that no person could carry."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.reports.plans import free_plan, result_of, three
from vrpwh_meta import read
from vrpwh_meta.solving.burden import heavy_outing, load_unit

DROP = free_plan(". A C .", (1, "b", 2))


def day(load, header=None, plan=DROP, name="three"):
    said = [f"The stops' loads are from column {header!r}."] if header else []
    return result_of(three(time_unit="s", load=load, assumptions=said, name=name), plan)


@pytest.mark.parametrize(
    ("header", "cell", "unit"),
    [
        ("volume_l", "3", "litres"),
        ("Weight (kg)", "3", "kg"),
        ("weightLbs", "3", "lb"),
        ("Volumen m³", "3", "m³"),
        ("volume [cm^3]", "3", "cm³"),
        ("Cu. Ft.", "3", "cubic feet"),
        ("weight", "3 kg", "kg"),
        ("poids de l'envoi", "3", ""),
        ("kg or l", "3", ""),
        ("parcels", "3", ""),
    ],
)
@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")
def test_the_unit_is_the_headers_or_the_cells(here, header, cell, unit):
    Path("day.csv").write_text(f"id,lat,lon,service_s,{header}\ndepot,50,8,,\na,50.01,8,60,{cell}\n", "utf-8")
    assert load_unit(read("day.csv", columns={"load": header})) == unit


def test_a_known_unit_has_a_limit_whatever_the_other_stops_weigh():
    assert list(heavy_outing([day([300, 333, 300], "volume_l")])) == [
        "the outing to 'b' carries 333 litres, which is far more than a person can. "
        "Give a limit, such as --carry-load 75"
    ]
    assert list(heavy_outing([day([0.1, 30, 0.1], "kg")])) == []


@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_without_a_unit_the_rule_holds_at_any_scale(scale):
    (remark,) = heavy_outing([day([scale, 30 * scale, scale])])
    assert "30 times a usual stop's" in remark
    assert list(heavy_outing([day([scale, 19 * scale, scale])])) == []


def test_the_users_own_limit_silences_it_and_a_fleet_names_its_heaviest():
    assert list(heavy_outing([day([1, 99, 1], "kg", replace(DROP, carry_load=100))])) == []
    (remark,) = heavy_outing([day([1, load, 1], "kg", name=f"truck {load}") for load in (50, 70, 60)])
    assert "on truck 70 carries 70 kg" in remark
