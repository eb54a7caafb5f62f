"""What the outputs say of a place beside its times: its windows, its load and where it is."""

from typing import Any

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import delivery, pickup_in_words
from vrpwh_meta.itinerary.details import ADDRESS, column_names, details_at
from vrpwh_meta.itinerary.ways import stand
from vrpwh_meta.itinerary.workday import Workday


def particulars(result: Workday, place: int, served: bool) -> dict[str, Any]:
    """A result has the same keys at every place. A stop's own are None where someone is there without serving it."""
    instance, timeline, free = result.instance, result.timeline, words.free_order(result)
    stop = instance.ids[place - 1] if served else ""
    found: dict[str, Any] = {}
    if instance.windows is not None:
        found |= {"window": words.windows(instance, place) or None, "late_by": timeline.late.get(stop)}
        found |= {} if free else {"early_by": timeline.early.get(stop)}
    # A fixed order without windows or a departure keeps its released columns, which users' programs read.
    if instance.load is not None and (free or found or instance.depart is not None):
        found["load"] = delivery(result, place) if served else None
    if not served:
        found = dict.fromkeys(found)
    if free and instance.geographic and instance.coordinates is not None:
        found["lat"], found["lon"] = instance.coordinates[place].tolist()
        if instance.streets is not None:
            found["truck_lat"], found["truck_lon"] = stand(instance, place).tolist()
    return found


def further_particulars(result: Workday, place: int, served: bool) -> dict[str, str | None]:
    """The columns that follow the instruction: the input's own text, and any pickup. Whoever calls gets the address."""
    instance = result.instance
    texts = {heading: text for heading, text in details_at(instance, place).items() if served or heading == ADDRESS}
    found = {column: texts.get(heading) for heading, column in column_names(tuple(instance.details)).items()}
    if result.pickups:
        pickup = result.pickups.get(instance.ids[place - 1]) if served else None
        found["pickup"] = None if pickup is None else pickup_in_words(pickup)
    return found
