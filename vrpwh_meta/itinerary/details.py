"""The input's own text about a stop: its address, its customer, its notes and the columns that nothing else uses."""

from collections.abc import Mapping
from functools import lru_cache

from vrpwh_meta.problem.instance import Instance

ADDRESS = "address"
CUSTOMER = "customer"
NOTES = "notes"

# The outputs' own columns and properties, which no column of the input's may hide.
_OUR_COLUMNS = """
    arrives attribution change early_by end end_clock id instruction kind lat late_by leaves load loading lon order
    person pickup priority served_by service_ends service_starts start start_clock step stop trip truck truck_arrives
    truck_lat truck_lon truck_waits window window_end window_start
"""
_TAKEN = frozenset(_OUR_COLUMNS.split())


def details_at(instance: Instance, place: int) -> dict[str, str]:
    """The texts that are not blank, by heading. The stops are places 1 to n, and a depot has none."""
    if not 1 <= place <= len(instance):
        return {}
    return {heading: texts[place - 1] for heading, texts in instance.details.items() if texts[place - 1]}


@lru_cache(maxsize=8)
def column_names(headings: tuple[str, ...]) -> Mapping[str, str]:
    """By heading, its column in a sheet. The address, the customer and the notes come first."""
    names: dict[str, str] = {}
    for heading in dict.fromkeys([*(own for own in (ADDRESS, CUSTOMER, NOTES) if own in headings), *headings]):
        name = heading
        while name.casefold() in _TAKEN or (name != heading and name in headings) or name in names.values():
            name += " (input)"
        names[heading] = name
    return names
