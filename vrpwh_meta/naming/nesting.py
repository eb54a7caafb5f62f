"""Nested tables of settings, and the dotted names that reach into them."""

from collections.abc import Mapping
from typing import Any


def merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """One nested table laid over another."""
    result = dict(below)
    for key, value in above.items():
        both_tables = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_tables else value
    return result


def nested(dotted: Mapping[str, Any]) -> dict[str, Any]:
    """Turn keys such as "operators.segment.size" into nested tables."""
    result: dict[str, Any] = {}
    for path, value in dotted.items():
        for key in reversed(path.split(".")):
            value = {key: value}
        result = merged(result, value)
    return result


def parameter_path(name: str) -> str:
    """Where a parameter sits in a method's table. A name such as "segment.size" is an operator's."""
    return name.replace("-", "_") if "." not in name else name if name.count(".") > 1 else f"operators.{name}"
