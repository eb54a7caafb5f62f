"""What the day is like for the crew: walking, the largest outing, parking, the break and overtime."""

from typing import Any

from vrpwh_meta.reports import words
from vrpwh_meta.solving.effort import Size, largest, metres_walked, outing_sizes
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted

MOST_LISTED = 3  # Of more helpers than this, only the longest walk is given.


def crew_figures(result: Result) -> dict[str, str]:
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


def effort_sentence(result: Result, helper: int | None = None) -> str:
    """One helper's walk and largest outing, or those of them all. It is empty if they stay on the truck."""
    sizes = zip(outing_sizes(result), result.plan.outings, strict=True)
    if (size := largest([size for size, outing in sizes if helper in (None, outing.helper)])) is None:
        return ""
    walks = _walks(result) if helper is None else walk(result, result.timeline.walking[helper - 1])
    return f"On foot: {walks}. Largest outing: {size_in_words(result, size)}."


def crew_data(result: Result) -> dict[str, Any]:
    """The same figures as plain numbers, for the JSON formats."""
    timeline, size = result.timeline, largest(outing_sizes(result))
    walks = [{"time": time, "metres": metres_walked(result.instance, time)} for time in timeline.walking]
    found: dict[str, Any] = {"walks": walks, "largest_outing": None if size is None else size._asdict()}
    found |= {"parking": timeline.parking} if timeline.parking else {}
    return found | ({} if timeline.break_ is None else {"break_starts": timeline.break_.starts})


def walk(result: Result, time: float) -> str:
    """As in "1 h 05 min (about 5.5 km)"."""
    metres = metres_walked(result.instance, time)
    if metres is None or metres < 5:
        return words.duration(result.instance, time)
    far = f"{metres / 1000:,.1f} km" if metres >= 995 else f"{round(metres, -1):.0f} m"
    return f"{words.duration(result.instance, time)} (about {far})"


def _walks(result: Result) -> str:
    times = result.timeline.walking
    if len(times) == 1:
        return walk(result, times[0])
    if len(times) > MOST_LISTED:
        return f"up to {walk(result, max(times))} each"
    return ", ".join(f"{walk(result, time)} for helper {helper}" for helper, time in enumerate(times, start=1))


def size_in_words(result: Result, size: Size) -> str:
    """As in "3 stops in 14 min, load 12"."""
    load = "" if size.load is None else f", load {words.amount(size.load)}"
    return f"{counted(size.stops, 'stop')} in {words.duration(result.instance, size.time)}{load}"


def _depot(result: Result, call: int) -> str:
    exists = result.instance.starts_at_depot if call == 0 else result.instance.ends_at_depot
    return "the depot" if exists else "the last stop" if call else "the first stop"
