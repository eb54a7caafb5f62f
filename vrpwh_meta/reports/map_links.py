"""Links that open a phone's own maps."""

from typing import NamedTuple
from urllib.parse import quote

from vrpwh_meta.support.arrays import Floats


class MapLink(NamedTuple):
    """One link in two forms. `geo` is the standard one, which Apple's phones do not know. A page shows one of them."""

    label: str
    geo: str
    apple: str

    @classmethod
    def to_position(cls, label: str, position: Floats, on_foot: bool) -> "MapLink":
        """To a latitude and a longitude."""
        lat, lon = position
        goal = f"{lat:.6f},{(lon + 180) % 360 - 180:.6f}"
        return cls(label, f"geo:{goal}?q={goal}", _for_apple(goal, on_foot))

    @classmethod
    def to_address(cls, address: str, on_foot: bool) -> "MapLink":
        """To a text that the phone must look up."""
        goal = quote(address, safe="", errors="replace")
        return cls("Map", f"geo:0,0?q={goal}", _for_apple(goal, on_foot))


def _for_apple(goal: str, on_foot: bool) -> str:
    return f"https://maps.apple.com/?daddr={goal}&dirflg={'w' if on_foot else 'd'}"
