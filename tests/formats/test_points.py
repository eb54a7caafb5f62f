import json

import pytest

from vrpwh_meta import InputError, VrpwhWarning, read, read_routes, solve, write

PLACES = {"Depot": (50, 8), "Ash": (50.01, 8), "Birch": (50.0104, 8.0002), "Cedar": (50.0109, 8.0006)}
PLACES["Elm"] = 50.0113, 8.0008
STOPS = tuple(PLACES)[1:]


def points(tag, names=PLACES, inside=""):
    return "".join(f'<{tag} lat="{PLACES[n][0]}" lon="{PLACES[n][1]}"><name>{n}</name>{inside}</{tag}>' for n in names)


def gpx(tmp_path, body, head='<?xml version="1.0"?>', encoding="utf-8"):
    text = f'{head}<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x">{body}</gpx>'
    (tmp_path / "stops.gpx").write_text(text, encoding)
    return tmp_path / "stops.gpx"


def features(**properties):
    return [
        {"type": "Feature", "properties": {"name": name, **properties}}
        | {"geometry": {"type": "Point", "coordinates": [lon, lat, 12]}}
        for name, (lat, lon) in PLACES.items()
    ]


def geojson(tmp_path, listed, **keys):
    (tmp_path / "stops.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": listed, **keys}))
    return tmp_path / "stops.geojson"


@pytest.mark.parametrize(
    "body",
    [
        f"<rte>{points('rtept')}{points('rtept', ['Ash'], '<extensions><x:ShapingPoint/></extensions>')}</rte>",
        points("wpt") + '<trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk>',
        points("wpt") + '<rte><rtept lat="1" lon="1"/></rte>',
        f"{points('wpt', STOPS[::-1])}<rte>{points('rtept')}</rte>",
    ],
    ids=["a route", "waypoints and a track", "waypoints and a line", "a route through waypoints"],
)
def test_gpx(tmp_path, body):
    route = read(gpx(tmp_path, body), service=300)
    assert (route.name, route.ids, route.baseline) == ("stops", STOPS, pytest.approx(1406, abs=0.5))


def test_gpx_with_several_routes_and_a_stray_waypoint(tmp_path):
    service = "<extensions><x:stop><x:service_min>2</x:service_min></x:stop></extensions>"
    body = points("wpt", ["Depot"]) + f"<rte><name>North</name>{points('rtept', STOPS[:3], service)}</rte>"
    with pytest.warns(VrpwhWarning, match="Waypoints on no route are left out: 1"):
        routes = read_routes(gpx(tmp_path, f"{body}<rte>{points('rtept', STOPS[3:], service)}</rte>"))
    assert {route.name: route.service.tolist() for route in routes} == {"North": [120] * 3, "route 2": [120]}


def test_gpx_in_its_declared_code_page(tmp_path):
    head = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    assert "Łódź" in read(gpx(tmp_path, points("wpt").replace("Ash", "Łódź"), head, "latin2"), service=1).ids


@pytest.mark.parametrize(
    ("body", "head", "message"),
    [
        ("<trk/>", "", "only a recorded track"),
        ("<wpt>", "", "not valid XML: mismatched tag: line 1"),
        (points("wpt").replace("50.0104", "north"), "", "point 3.*'north'"),
        (points("wpt"), '<!DOCTYPE gpx [<!ENTITY a "b">]>', "declares entities"),
    ],
    ids=["track", "unclosed", "latitude", "entity"],
)
def test_bad_gpx(tmp_path, body, head, message):
    with pytest.raises(InputError, match=f"stops.gpx: .*{message}"):
        read(gpx(tmp_path, body, head), service=1)


def test_geojson_properties_are_columns(tmp_path):
    listed = features(service_min=1.125, eligible=True, note={"a": 1}, lat="wrong")
    listed[0]["properties"]["service_min"], listed[2]["properties"]["eligible"] = None, False
    line = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}
    route = read(geojson(tmp_path, [line, *listed], crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}))
    assert (route.ids, route.eligible.tolist()) == (STOPS, [True, False, True, True])
    assert route.baseline == pytest.approx(206 + 4 * 67.5, abs=0.5)


def test_geojson_names_what_it_leaves_out(tmp_path):
    with pytest.warns(VrpwhWarning, match="neither points nor lines are left out: 1, from feature 6"):
        assert len(read(geojson(tmp_path, [*features(), {"type": "Feature", "geometry": None}]), service=1)) == 4


def test_a_plan_on_a_map_reads_back_as_its_stops(tmp_path):
    write(solve(example := read(), "baseline"), tmp_path / "plan.geojson")
    assert read(tmp_path / "plan.geojson", service=1).ids == example.ids


@pytest.mark.parametrize(
    ("listed", "keys", "message"),
    [
        (
            features(),
            {"crs": {"properties": {"name": "EPSG:3857"}}},
            "EPSG:3857.*Export them as longitude and latitude",
        ),
        ([], {}, "has no points"),
        ([{"type": "Point", "coordinates": [8]}], {}, r"feature 1: a point should be \[longitude, latitude\]"),
        ([{"type": "MultiPoint", "coordinates": [[8, 50], [8, 950]]}], {}, "point 2.*950"),
    ],
)
def test_bad_geojson(tmp_path, listed, keys, message):
    with pytest.raises(InputError, match=f"stops.geojson: .*{message}"):
        read(geojson(tmp_path, listed, **keys), service=1)
