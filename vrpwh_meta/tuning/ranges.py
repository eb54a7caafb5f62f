"""`--range`: other values to try than those that a parameter declares."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from vrpwh_meta.errors import InputError
from vrpwh_meta.search.parameters import Range
from vrpwh_meta.search.parts import Part
from vrpwh_meta.support.validation import explain, split_names, unknown
from vrpwh_meta.tuning.dimensions import Choice, Dimension, Number, Subset, as_text
from vrpwh_meta.tuning.subject import Knob

Span = str | Range | Sequence[Any]  # "LOW:HIGH" or a pair for a number, and "A,B,C" or a list for a choice.


def of_a_knob(knob: Knob, span: Span) -> Dimension:
    """A field's dimension with the user's values, each of which the field must allow."""
    declared = knob.dimension
    if isinstance(declared, Subset):
        return replace(declared, operators=_options(span))
    if isinstance(declared, Choice):
        known = {as_text(option): option for option in declared.options}
        for name in (names := _options(span)):
            if name not in known:
                raise unknown("value", name, known)
        return replace(declared, options=[known[name] for name in names])
    default = getattr(knob.owner, knob.key) if declared is None else declared.default
    field = type(knob.owner).model_fields[knob.key]
    if isinstance(default, str):
        return Choice([_as_a(field, name) for name in _options(span)], default)
    low, high = (_as_a(field, end) for end in _ends(span))
    return _between(Number(low, high, default, log=declared is not None and declared.log), span)


def of_a_part(part: Part, key: str, declared: Number, span: Span) -> Number:
    """A part's parameter in the user's range. A part is held to the range that it declares, so that can only narrow."""
    low, high = _ends(span)
    for end in low, high:
        part.values({key: end})
    kind = int if part.parameters[key].whole else float
    return _between(replace(declared, low=kind(low), high=kind(high)), span)


def _between(number: Number, span: Span) -> Number:
    """It stays logarithmic where it can, unless a `Range` says which it is."""
    return replace(number, log=span.log if isinstance(span, Range) else number.log and number.low > 0)


def _ends(span: Span) -> tuple[float, float]:
    ends = (span.low, span.high) if isinstance(span, Range) else span.split(":") if isinstance(span, str) else span
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        raise InputError(f"a number's range is LOW:HIGH, as in 10:500, not {span!r:.60}") from None
    if not -math.inf < low < high < math.inf:
        raise InputError(f"a range needs two finite ends, the lower first, not {low:g} and {high:g}")
    return low, high


def _options(span: Span) -> list[str]:
    listed = split_names(span)
    names = list(dict.fromkeys(map(as_text, listed))) if isinstance(listed, list | tuple) else []
    if len(names) < 2:
        raise InputError(f"a choice needs two or more values, as in A,B,C, not {span!r:.60}")
    return names


def _as_a(field: FieldInfo, value: Any) -> Any:
    """A value in a field's type, if the field allows it."""
    try:
        return TypeAdapter(field.rebuild_annotation()).validate_python(value)
    except ValidationError as failure:
        raise explain(failure) from None
