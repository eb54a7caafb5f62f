"""What the day is like for the crew: walking, the largest outing, parking, the break and overtime."""

from collections.abc import Iterator
from typing import Any

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.effort import Size, Walk, largest, longest_walk, outing_sizes, walks
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.support.text import counted

MOST_LISTED = 3  # Of more walkers than this, only the longest walk is given.


def crew_figures(result: Workday) -> dict[str, str]:
    """The summary's figures, by label."""
    instance, timeline, found = result.instance, result.timeline, dict[str, str]()
    if (size := largest(outing_sizes(result))) is not None:
        found |= {"On foot": _walks(result), "Largest outing": size_in_words(result, size)}
    if parks := sum(span.kind == "park" for span in timeline.driver):
        found["Parking"] = f"{words.duration(instance, timeline.parking)}, at {counted(parks, 'stop')}"
    if (rest := timeline.break_) is not None:
        assert result.plan.truck is not None
        span = f"{words.moment(instance, rest.starts, short=True)} to {words.moment(instance, rest.ends, short=True)}"
        late = f", {words.miss(instance, rest.late)} late" if rest.late else ""
        found["Break"] = f"{span}, at {result.plan.truck[rest.call].at or _depot(result, rest.call)}{late}"
    elif (window := result.problem.break_span) is not None:
        found["Break"] = f"none, since the day ends by {words.moment(instance, window[1], short=True)}"
    if timeline.overtime:
        limit = "the depot closes" if result.plan.shift is None else "the shift"
        found["Overtime"] = f"{words.miss(instance, timeline.overtime)} after {limit}"
    return found


def effort_sentence(result: Workday, helper: int | None = None) -> str:
    """One person's walk and largest outing, or those of them all. It is empty if they make no outing."""
    sizes = zip(outing_sizes(result), result.plan.outings, strict=True)
    if (size := largest([size for size, outing in sizes if helper in (None, outing.helper)])) is None:
        return ""
    on_foot = _walks(result) if helper is None else _walk_in_words(result, walks(result)[helper])
    return f"On foot: {on_foot}. Largest outing: {size_in_words(result, size)}."


def crew_data(result: Workday) -> dict[str, Any]:
    """The same figures as plain numbers, for the JSON formats."""
    timeline, size = result.timeline, largest(outing_sizes(result))
    on_foot = {
        person: {"time": time, "metres": metres} | ({"to_doors": to_doors} if to_doors else {})
        for person, (time, metres, to_doors) in walks(result).items()
    }
    found: dict[str, Any] = {"driver_walk": on_foot.pop(DRIVER)} if DRIVER in on_foot else {}
    found |= {"walks": list(on_foot.values()), "largest_outing": None if size is None else size._asdict()}
    found |= {"parking": timeline.parking} if timeline.parking else {}
    return found | ({} if timeline.break_ is None else {"break_starts": timeline.break_.starts})


def walk_cell(result: Workday) -> str:
    """The longest walk of anyone, for a table. As in "1 h 05 min (5.5 km)"."""
    walk = longest_walk(result)
    return words.duration(result.instance, walk.time) + "".join(f" ({far})" for far in _distance(walk))


def _walk_in_words(result: Workday, walk: Walk) -> str:
    """As in "1 h 05 min (about 5.5 km, with 20 min to the doors and back)"."""
    remarks = [f"about {far}" for far in _distance(walk)]
    remarks += [f"with {words.duration(result.instance, walk.to_doors)} to the doors and back"] * (walk.to_doors >= 1)
    return words.duration(result.instance, walk.time) + (f" ({', '.join(remarks)})" if remarks else "")


def _distance(walk: Walk) -> Iterator[str]:
    if (metres := walk.metres or 0.0) >= 5:
        yield f"{metres / 1000:,.1f} km" if metres >= 995 else f"{round(metres, -1):.0f} m"


def _walks(result: Workday) -> str:
    each = {person: _walk_in_words(result, walk) for person, walk in walks(result).items()}
    if len(each) == 1:
        return next(iter(each.values()))
    if len(each) > MOST_LISTED:
        return f"up to {_walk_in_words(result, longest_walk(result))} each"
    return ", ".join(f"{walk} for {words.subject(person, result.plan.helpers)}" for person, walk in each.items())


def size_in_words(result: Workday, size: Size) -> str:
    """As in "3 stops in 14 min, load 12"."""
    load = "" if size.load is None else f", load {words.amount(size.load)}"
    return f"{counted(size.stops, 'stop')} in {words.duration(result.instance, size.time)}{load}"


def _depot(result: Workday, call: int) -> str:
    exists = result.instance.starts_at_depot if call == 0 else result.instance.ends_at_depot
    return "the depot" if exists else "the last stop" if call else "the first stop"
