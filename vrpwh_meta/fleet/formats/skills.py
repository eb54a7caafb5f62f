"""Skills, as people list them in a cell."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from vrpwh_meta.errors import warn
from vrpwh_meta.fleet.pool import SKILL, Pool
from vrpwh_meta.formats.tables.cells import BLANKS
from vrpwh_meta.support.text import listing

_BETWEEN = re.compile(r"""[,;|/+&\n\[\]{}"]|(?<!\w)'|'(?!\w)|\s(?:and|und|et)\s""")


def with_skills(pool: Pool, of_stops: Mapping[str, str], of_vehicles: Sequence[str]) -> Pool:
    """The pool with a measure for each skill that a stop needs, for which a vehicle without it has no room."""
    listed = [_listed(text) for text in (*of_stops.values(), *of_vehicles)]
    known = set().union(*listed)
    skills = [{word for skill in own for word in _words(skill, known)} for own in listed]
    needs = dict(zip(of_stops, skills, strict=False))
    has = skills[len(needs) :]
    needed = sorted(set().union(*needs.values()))
    if not needed:
        return pool
    if lacking := [skill for skill in needed if not any(skill in own for own in has)]:
        theirs = listing(sorted(set().union(*has))) or "none"
        warn(f"{pool.name}: no truck has the skill {listing(lacking)}, which a stop needs. The trucks have {theirs}")
    amounts = {SKILL + skill: np.array([float(skill in needs.get(stop, ())) for stop in pool.ids]) for skill in needed}
    vehicles = tuple(
        vehicle._replace(capacity=(*vehicle.capacity, *((SKILL + skill, 0.0) for skill in needed if skill not in own)))
        for vehicle, own in zip(pool.vehicles, has, strict=True)
    )
    return replace(pool, amounts=pool.amounts | amounts, vehicles=vehicles)


def _listed(text: str) -> set[str]:
    skills = {" ".join(re.sub("[-_]", " ", part).split()) for part in _BETWEEN.split(text.casefold())}
    return set() if text.lower() in BLANKS else skills - BLANKS - {"no", "false"}


def _words(skill: str, known: set[str]) -> list[str]:
    """A space may be within a skill, as in "tail lift". It separates numbers, and skills that also stand alone."""
    words = skill.split()
    return words if all(word in known or word.isdecimal() for word in words) else [skill]
