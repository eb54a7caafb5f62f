"""The names of the pages that go with a plan's page, and lie beside it."""

import glob
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from markupsafe import escape

from vrpwh_meta.errors import warn
from vrpwh_meta.itinerary import words
from vrpwh_meta.support.text import listing

OPENING = 4000  # Bytes, within which a page says what it is a part of.


def person_paths(path: Path, helpers: int) -> dict[str, Path]:
    """By what the driver and each helper are called, where their pages go: "plan-driver.html" beside "plan.html"."""
    people = (words.person(person, helpers) for person in range(helpers + 1))
    return {who: path.with_stem(f"{path.stem}-{who.replace(' ', '-')}") for who in people}


def warn_of_stale_pages(path: Path, written: Iterable[Path]) -> None:
    """Name the pages that an earlier plan left beside this one, since a crew might be sent one."""
    others = set(path.parent.glob(f"{glob.escape(path.stem)}-*{path.suffix}")).difference(written)
    if stale := sorted(other.name for other in others if _is_part_of(other, path)):
        warn(f"{path}: these pages are left from an earlier plan, and are no part of this one: {listing(stale, 8)}")


def _is_part_of(other: Path, path: Path) -> bool:
    if re.fullmatch(r"-truck-\d+", other.stem.removeprefix(path.stem)):
        return True
    with suppress(OSError), other.open("rb") as file:
        return f'<meta name="part-of" content="{escape(path.name)}">'.encode(errors="replace") in file.read(OPENING)
    return False
