"""What `vrpwh check` says of constraints. `run` is the record in a plan's or a fleet's file, and may hold anything."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from vrpwh_meta.support.text import listing


def constraint_values(run: Mapping[str, Any], values: Mapping[str, float]) -> Iterator[str]:
    """A line for each. One that had a price is a cost, and cannot be broken."""
    for name, value in values.items():
        if isinstance(own := _recorded(run).get(name), dict) and own.get("price") is not None:
            yield f"cost {name!r} comes to {value:.10g}"
        else:
            yield f"constraint {name!r} " + (f"is exceeded by {value:.10g}" if value else "is met")


def unchecked_constraints(run: Mapping[str, Any], checked: Container[str]) -> Iterator[str]:
    """A line for those that the search had, and that are not loaded now."""
    if unchecked := [name for name in _recorded(run) if name not in checked]:
        yield f"not checked, for lack of its --plugin: constraint {listing(unchecked)}"


def has_excess(run: Mapping[str, Any], values: Mapping[str, float], plugins: Sequence[str]) -> bool:
    """Whether a constraint with no price is exceeded. For one that is not loaded, the record's word has to do."""
    unchecked = (own for name, own in _recorded(run).items() if name not in values and isinstance(own, dict))
    if any(own.get("value") and own.get("price") is None for own in unchecked):
        return True
    if not any(values.values()):
        return False
    from vrpwh_meta.solving.registry import Registry

    return any(values[name] and one.price is None for name, one in Registry(plugins).constraints.items())


def _recorded(run: Mapping[str, Any]) -> dict[str, Any]:
    return found if isinstance(found := run.get("constraints"), dict) else {}
