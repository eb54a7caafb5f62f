"""The tags that the engine is given, with two changes for walkers.

Valhalla has no cost for being indoors, but it has one for alleys. So here the indoor and underground ways are
the alleys, and nothing else is. It also leaves out squares and streets that are mapped as areas, so their outlines
become ways.
"""

import re
from collections.abc import Mapping

FOR_WALKERS = {"footway", "corridor", "path", "pedestrian", "steps", "elevator"}
_BELOW = re.compile(r"-\d")


def is_hidden(tags: Mapping[str, str]) -> bool:
    """Whether a way is indoors or underground. A passage through a house to its yard is neither."""
    return (
        tags.get("highway") == "corridor"
        or tags.get("indoor", "no") != "no"
        or tags.get("tunnel", "no") not in ("no", "building_passage")
        or tags.get("location") in ("underground", "indoor")
        or _BELOW.search(tags.get("level", "")) is not None
    )


def marked(tags: dict[str, str]) -> dict[str, str]:
    """A way's tags for the engine."""
    if tags["highway"] in FOR_WALKERS:
        tags = {key: value for key, value in tags.items() if key != "area"}
    if not is_hidden(tags):
        return {key: value for key, value in tags.items() if (key, value) != ("service", "alley")}
    if tags["highway"] == "service":
        return tags | {"service": "alley"}
    if tags["highway"] not in FOR_WALKERS:
        return tags
    rights = {key: tags[key] for key in ("access", "foot") if key in tags}
    return rights | {"highway": "service", "service": "alley", "motor_vehicle": "no", "motorcar": "no"}
