"""The geometric instances of the TSP with Drone, by Agatz, Bouman and Schmidt."""

import math
import re
from collections import Counter

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.geography import straight_lines
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.travel import MAX_FREE_STOPS

Line = tuple[int, list[str]]  # Its number, and its words.

_HEAD = "the truck's time per unit of distance", "the drone's time per unit of distance", "the number of points"
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_OPENING = re.compile(r"\s*(?:/\*\s*The speed of|#(?:MAXFLY|NOVISIT|FORBID)\b)", re.IGNORECASE)
_SHAPE = re.compile(r"(?:[-+.\deE]+\n){3}[-+.\deE]+ [-+.\deE]+\b")


def is_tspd(text: str) -> bool:
    """Whether a text opens as those files do, or has their three lone numbers and then a point."""
    lines = [" ".join(words) for _, words in _lines(text[:5000])]
    return bool(_OPENING.match(text[:5000]) or _SHAPE.match("\n".join(lines[:4])))


def parse_tspd(text: str, name: str) -> Instance:
    """The instance, in which the helper is the drone."""
    lines = _lines(text)
    data = [line for line in lines if not line[1][0].startswith("#")]
    if len(data) < len(_HEAD):
        raise InputError(f"the TSP-D file ends before {_HEAD[len(data)]}")
    truck, drone, count = (_number(line, 0, what, least=0) for line, what in zip(data, _HEAD, strict=False))
    points = data[len(_HEAD) :]
    if count != len(points):
        raise InputError(f"line {data[2][0]} announces {count:g} points, but {len(points):,} follow")
    if count - 1 > MAX_FREE_STOPS:
        raise InputError(f"the route has {len(points) - 1:,} stops, and the limit is {MAX_FREE_STOPS:,}")
    if count < 2:
        raise InputError("the route has no stops")
    places = np.array([[_number(line, 0, "x"), _number(line, 1, "y")] for line in points])
    restrictions = [line for line in lines if line[1][0].startswith("#")]
    ranges = [line for line in restrictions if line[1][0].upper() == "#MAXFLY"]
    barred = {_barred_point(line, len(points)) for line in restrictions if line[1][0].upper() != "#MAXFLY"}
    reach = min((_number(line, 1, "the range of #MAXFLY", 0, math.inf) for line in ranges), default=math.inf)
    lengths = straight_lines(places, geographic=False)
    return Instance(
        service=np.zeros(len(points) - 1),
        drive_matrix=truck * lengths,
        walk_matrix=drone * lengths,
        eligible=[point not in barred for point in range(1, len(points))],
        ids=_ids(points[1:]),
        name=name,
        coordinates=[*places, places[0]],
        terms={"max_outing": drone * reach} if reach < math.inf else {},
        assumptions=[
            f"The helper is the drone. The TSP-D benchmark's terms are --rule {FREE_RULE} --carry 1.",
            "The file lists its points in no driving order, so the baseline is arbitrary.",
            *[f"#MAXFLY limits an outing to a distance of {reach:g}. Waiting does not count."] * (reach < math.inf),
        ],
    )


def _lines(text: str) -> list[Line]:
    bare = _COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), "\n".join(text.splitlines()))
    return [(number, words) for number, line in enumerate(bare.split("\n"), start=1) if (words := line.split())]


def _number(line: Line, position: int, what: str, least: float = -1e50, most: float = 1e50) -> float:
    number, words = line
    word = words[position] if position < len(words) else ""
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise InputError(
            f"line {number}: {what} cannot be {word!r:.60}" if word else f"line {number}: {what} is missing"
        )
    return value


def _barred_point(line: Line, count: int) -> int:
    """The point that a restriction keeps from the drone. One that cannot be honoured is refused."""
    number, (keyword, *_) = line
    if keyword.upper() == "#NOVISIT":
        point = _number(line, 1, f"the point of #NOVISIT, from 0 to {count - 1},", least=0, most=count - 1)
        if point % 1:
            raise InputError(f"line {number}: the point of #NOVISIT cannot be {point:g}")
        return int(point)
    raise InputError(f"line {number}: {keyword:.60} is not supported. Of the restrictions, #NOVISIT and #MAXFLY are")


def _ids(stops: list[Line]) -> list[str]:
    """A point's name, with its number if the name is missing or shared."""
    names = [" ".join(words[2:]) for _, words in stops]
    uses = Counter(names)
    return [
        str(point) if not name else name if uses[name] == 1 else f"{name} ({point})"
        for point, name in enumerate(names, start=1)
    ]
