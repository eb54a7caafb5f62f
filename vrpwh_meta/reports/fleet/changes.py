"""What differs from the fleet that a search started from, in words."""

from collections import Counter, defaultdict

from vrpwh_meta.fleet.plan import Change
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.support.text import counted


def changes_of(result: FleetResult) -> tuple[Change, ...]:
    """There are none without a start."""
    return result.fleet.changes or ()


def overview(result: FleetResult) -> str:
    """As in "Changes from the start: 12 new stops, 5 cancelled stops, 1 truck lost." Nothing without a start."""
    if result.fleet.changes is None:
        return ""
    counts = Counter[str]()
    for change in result.fleet.changes:
        counts[change.kind] += change.helpers or 1
    parts = [counted(counts[kind], f"{kind} stop") for kind in ("new", "cancelled", "moved") if counts[kind]]
    for kind, noun in ("truck", "truck"), ("helpers", "helper"):
        parts += [f"{counted(count, noun)} {how}" for how in ("gained", "lost") if (count := counts[f"{kind} {how}"])]
    return f"Changes from the start: {', '.join(parts) or 'none'}."


def listed_changes(result: FleetResult, truck: str | None = None) -> list[str]:
    """All of them, or those that concern one truck. Stops that change alike share a line."""
    lines = []
    stops = defaultdict(list)
    for change in changes_of(result):
        if truck is None or truck in (change.truck, change.was):
            if change.stop is None:
                lines.append(str(change))
            else:
                stops[_heading(change)].append(change.stop)
    return lines + [f"{heading}: {', '.join(own)}" for heading, own in stops.items()]


def _heading(change: Change) -> str:
    if change.kind == "new":
        return f"new on {change.truck}" if change.truck else "new and unserved"
    if change.kind == "cancelled":
        return f"cancelled on {change.was}" if change.was else "cancelled"
    return f"moved from {change.was or 'the unserved'} to {change.truck or 'the unserved'}"


def badges(result: FleetResult) -> dict[str, str]:
    """By each stop that is new or has moved, a few words that say so."""
    return {
        change.stop: "new" if change.kind == "new" else f"moved from {change.was}" if change.was else "was unserved"
        for change in changes_of(result)
        if change.stop is not None and change.kind != "cancelled"
    }
