"""The constraints of a study, which are part of its problem."""

import hashlib
import inspect
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.search.constraint import Constraint
from vrpwh_meta.search.parameters import FLEET
from vrpwh_meta.search.parts import Part
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.inputs import Case, whole_route

Values = dict[str, dict[str, float]]  # By constraint and parameter.
_STOPS_AT_A_TIME = 200


def values_in(registry: Registry, parameters: Mapping[str, Any]) -> Values:
    """Every constraint's values under a method's checked parameters, defaults included."""
    changes = parameters.get("operators", {})
    return {
        name: {key: float(changes.get(name, {}).get(key, span.default)) for key, span in one.parameters.items()}
        for name, one in sorted(registry.constraints.items())
    }


def as_parameters(values: Values) -> dict[str, Any]:
    """Parameters that set those values. An infinite default cannot be set, and is left as it is."""
    finite = {name: {key: at for key, at in own.items() if math.isfinite(at)} for name, own in values.items()}
    return {"operators": {name: own for name, own in finite.items() if own}} if any(finite.values()) else {}


def in_words(registry: Registry, values: Values) -> dict[str, str]:
    """Each constraint as in "few-stops (most = 20, hard)"."""
    found = {}
    for name, own in values.items():
        price = registry.constraints[name].price
        facts = [f"{key} = {value:.12g}" for key, value in own.items()]
        found[name] = f"{name} ({', '.join([*facts, 'hard' if price is None else f'price {price:.12g}'])})"
    return found


def stated_constraints(registry: Registry, values: Values, cases: Iterable[Case]) -> dict[str, Any]:
    """The constraints as a study records them. With none, it records nothing."""
    if not values:
        return {}
    chosen = [registry.constraints[name] for name in values]
    stated = {"constraints": list(in_words(registry, values).values()), "constraints' code": list(map(_code, chosen))}
    for case in cases:
        if hashes := [data_fingerprint(one, case) for one in chosen if one.data is not None]:
            stated[f"constraints' data for {case.name}"] = hashes
    return stated


def data_fingerprint(part: Part, case: Case) -> str:
    """A hash of the numbers that a plugin takes from a route or a pool. A truck's plugin sees a pool as routes."""
    seen: Iterable[Case] = [case]
    if not isinstance(case, Instance) and part.kind != FLEET:
        firsts = range(0, len(case), _STOPS_AT_A_TIME)
        seen = (whole_route(case.part(case.ids[first : first + _STOPS_AT_A_TIME])) for first in firsts)
    return _hash(repr([number for one in seen for number in part.data_for(one).tolist()]))


def _code(one: Constraint) -> str:
    """A hash of its function, with the values that this takes from around it. One in a notebook has no file."""
    function: Any = getattr(one.function, "py_func", one.function)
    text = type(function).__name__
    with suppress(TypeError, ValueError):
        around = inspect.getclosurevars(function)
        named = sorted({**around.globals, **around.nonlocals}.items())
        text = repr([(name, plain) for name, value in named if (plain := _plain(value)) is not None])
        try:
            text += inspect.getsource(function)
        except OSError:
            code = function.__code__
            text += repr((code.co_code, code.co_names, [at for at in code.co_consts if isinstance(at, int | float)]))
    return _hash(text)


def _plain(value: Any) -> Any:
    """Numbers, texts and collections of them, in a form that is spelt alike in every process. Anything else is None."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return _plain(list(value.items()))
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=repr)
    if isinstance(value, list | tuple | range):
        return list(map(_plain, value))
    return value if isinstance(value, int | float | str) else None


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
