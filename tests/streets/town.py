"""A tiny town, in metres east and north. Its streets are a kilometre long, and its river runs along y = 300.

y=600  +-----------------------------+   North Street
y=400  +--------------+--------------+   Far Quay
       |              : footbridge
y=200  +--------------+--------------+   Near Quay, with a metro passage below it
       |              : pedestrian   |
y=0    +------>-------+------>-------+   One Way
      x=0            500           1000
"""

import math
from pathlib import Path

import osmium

DEGREE = 6_371_008.8 * math.pi / 180
STREET = {"highway": "residential", "maxspeed": "30"}
FOOTWAY = {"highway": "footway"}
WAYS = {
    "one way": (STREET | {"oneway": "yes"}, [(0, 0), (500, 0), (1000, 0)]),
    "near quay": (STREET, [(0, 200), (500, 200), (1000, 200)]),
    "far quay": (STREET, [(0, 400), (500, 400), (700, 400), (1000, 400)]),
    "north street": (STREET, [(0, 600), (700, 600), (1000, 600)]),
    "west road and its bridge": (STREET, [(0, 0), (0, 200), (0, 400), (0, 600)]),
    "east road": (STREET, [(1000, 0), (1000, 200)]),
    "far east road": (STREET, [(1000, 400), (1000, 600)]),
    "footbridge": (FOOTWAY | {"bridge": "yes"}, [(500, 200), (500, 400)]),
    "pedestrian zone": ({"highway": "pedestrian"}, [(500, 0), (500, 200)]),
    "a one-way street that the map's edge cuts": (STREET | {"oneway": "yes"}, [(1000, 0), (1200, 0)]),
    "metro passage": (FOOTWAY | {"tunnel": "yes", "layer": "-1"}, [(0, 200), (20, 185), (900, 185)]),
    "shopping centre": ({"highway": "corridor", "indoor": "yes"}, [(700, 400), (700, 600)]),
}


def lat_lon(x, y):
    return 0.1 + y / DEGREE, 10.1 + x / DEGREE


def metres(points):
    return (points[:, ::-1] - (10.1, 0.1)) * DEGREE


def grid(size, block=100, tags=lambda line: STREET):
    """The ways of a square of so many streets each way, for `write_map(path, without=WAYS, **grid(...))`."""
    lines = [block * line for line in range(size)]
    ways = {f"y={y}": (tags(y // block), [(x, y) for x in lines]) for y in lines}
    return ways | {f"x={x}": (tags(x // block), [(x, y) for y in lines]) for x in lines}


def write_map(path, without=(), **changed):
    ways = [way for name, way in (WAYS | changed).items() if name not in without]
    nodes = {point: number for number, point in enumerate(dict.fromkeys(p for _, way in ways for p in way), start=1)}
    with osmium.SimpleWriter(str(path)) as writer:
        for point, number in nodes.items():
            writer.add(osmium.osm.mutable.Node(id=number, location=lat_lon(*point)[::-1]))
        for number, (tags, points) in enumerate(ways, start=1):
            writer.add(osmium.osm.mutable.Way(id=number, nodes=[nodes[point] for point in points], tags=tags))
    return path


def write_stops(path, depot=(0, 100), service=300, **stops):
    rows = [("depot", depot, 0), *((name, place, service) for name, place in stops.items()), ("depot", depot, 0)]
    lines = ("{},{:.7f},{:.7f},{}".format(name, *lat_lon(*place), time) for name, place, time in rows)
    Path(path).write_text("\n".join(["id,lat,lon,service_s", *lines]))
    return path
