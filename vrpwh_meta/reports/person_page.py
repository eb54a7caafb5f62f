"""A page for each member of a crew, made for a phone."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import Parcels, delivery, loading_order
from vrpwh_meta.itinerary.details import ADDRESS, CUSTOMER, NOTES, details_at
from vrpwh_meta.itinerary.distance import driven
from vrpwh_meta.itinerary.narrator import Step
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.ways import stand
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.reports.drawing import color_of
from vrpwh_meta.reports.map_links import MapLink
from vrpwh_meta.reports.rendering import render
from vrpwh_meta.reports.step_maps import position_of, step_maps
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted

FAR_DOOR = 30  # Metres from the truck. A door that is further is pointed out.


def person_pages(
    result: Result,
    name: str,
    part_of: str,
    changes: Sequence[str] | None = None,
    badges: Mapping[str, str] | None = None,
) -> Iterator[str]:
    """The driver's page, and then each helper's.

    A fleet's truck may have `changes` since the last plan, and `badges` that mark some of its stops.
    """
    instance = result.instance
    loading = [[_to_load(result, parcels) for parcels in trip] for trip in loading_order(result)]
    for person, day in enumerate(steps(result, to_the_minute=True)):
        cards = [_card(result, step, badges or {}) for step in day]
        who = words.person(person, result.plan.helpers)
        # Ticks belong to one run, since tomorrow's plan for a fixed round may be just like today's.
        identity = json.dumps([name, who, result.seconds, [step.instruction for step in day], day[-1].leaves])
        yield render(
            "person.html",
            script="ticks.js",
            part_of=part_of,
            key=hashlib.sha256(identity.encode()).hexdigest()[:24],
            name=name,
            who=who.capitalize(),
            color=color_of(person),
            outline=_outline(result, person, day),
            changes=changes,
            cards=cards,
            maps=step_maps(instance, day),
            loading=loading,
            rules=_rules(result, person),
        )


def _outline(result: Result, person: int, day: list[Step]) -> str:
    """As in "Day: 09:30 to 14:32 · 112 stops · about 41 km to drive"."""
    instance = result.instance
    span = f"{words.minute(instance, 0)} to {words.minute(instance, result.makespan)}"
    parts = [f"Day: {words.duration(instance, result.makespan) if instance.depart is None else span}"]
    parts.append(counted(sum(bool(step.service) for step in day), "stop"))
    if person == DRIVER and (distance := driven(result)) is not None:
        parts.append(f"{distance} to drive")
    return " · ".join(parts)


def _card(result: Result, step: Step, badges: Mapping[str, str]) -> dict[str, Any]:
    instance = result.instance
    details = details_at(instance, step.place)
    title = details.get(ADDRESS) or step.stop or "Depot"
    own = details if step.service else {}
    load = delivery(result, step.place) if step.service else None
    facts = [("Stop", step.stop)] if not step.service and step.stop not in (None, title) else []
    facts += [("Load", words.amount(load))] if load else []
    facts += [(heading, text) for heading, text in own.items() if heading not in (ADDRESS, CUSTOMER, NOTES)]
    to_the_door = _way_to_the_door(instance, step)
    return {
        "time": words.minute(instance, step.arrives),
        "leg": step.leg,
        "title": title,
        "customer": "" if own.get(CUSTOMER) == title else own.get(CUSTOMER, ""),
        "badge": badges.get(step.stop or "", "") if step.service else "",
        "window": words.windows(instance, step.place, at_the_door=True) if step.service else "",
        "late": bool(step.service and words.unpunctual(instance, result.timeline, step.stop or "")),
        "notes": own.get(NOTES, ""),
        "facts": facts,
        "near": step.stop is not None and not step.service,
        "on_arrival": step.on_arrival,
        "tasks": [task for task in step.tasks if task not in step.on_arrival],
        "door": to_the_door,
        "meeting": step.meeting,
        "links": _links(instance, step, details.get(ADDRESS, ""), far_door=bool(to_the_door)),
        "position": "" if ADDRESS in details else _position(instance, step),
    }


def _way_to_the_door(instance: Instance, step: Step) -> str:
    """A sentence on a door that is far from the truck. Only a map can tell."""
    if instance.streets is None or not step.service:
        return ""
    path = instance.streets.door_path(step.place)
    metres = float(great_circle(path[:-1], path[1:]).sum())
    street = instance.streets.street(step.place) or "the street"
    return f"The door is {round(metres, -1):,.0f} m on foot from {street}." * (metres > FAR_DOOR)


def _links(instance: Instance, step: Step, address: str, far_door: bool) -> list[MapLink]:
    """A driver is led to where the truck stands, and from there to a door that is far."""
    on_foot = step.leg.on_foot
    if instance.coordinates is None or not instance.geographic:
        return [MapLink.to_address(address, on_foot)] if address else []
    if on_foot:
        return [MapLink.to_position("Map", position_of(instance, step), on_foot)]
    door = MapLink.to_position("Door", instance.coordinates[step.place], on_foot=True)
    return [MapLink.to_position("Map", stand(instance, step.place), on_foot)] + [door] * far_door


def _position(instance: Instance, step: Step) -> str:
    """For paper, which has no links."""
    if instance.coordinates is None or not instance.geographic:
        return ""
    return "{:.5f}, {:.5f}".format(*position_of(instance, step))


def _to_load(result: Result, parcels: Parcels) -> dict[str, Any]:
    stop = result.instance.ids[parcels.place - 1]
    address = details_at(result.instance, parcels.place).get(ADDRESS, stop)
    about = [address] * (address != stop)
    about += [f"load {words.amount(load)}"] if (load := delivery(result, parcels.place)) else []
    person = "" if parcels.person == DRIVER else words.person(parcels.person, result.plan.helpers)
    return {"stop": stop, "person": person, "about": about}


def _rules(result: Result, person: int) -> list[str]:
    """What the times take for granted."""
    rules = []
    if person != DRIVER:
        rules.append("Take parcels only once the truck is there, and walk straight from stop to stop.")
    elif result.plan.helped:
        rules.append("Let a helper off as you arrive. Drive on once every helper who is due there is back.")
    if person == DRIVER and result.plan.loops:
        rules.append("Where a step says to take parcels, leave the truck parked until a step brings you back to it.")
    if result.plan.helped:
        rules.append("Shaded steps are meetings.")
    if result.instance.depart is None:
        rules.append(f"Times {'are hours and minutes' if result.instance.time_unit else 'count'} from the day's start.")
    return rules
