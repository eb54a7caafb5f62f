"""The plugins that a configuration names. It only asks for what is loaded, and never loads anything."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.methods import BUILT_IN_METHODS
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.search.method import Method
from vrpwh_meta.search.parts import Part
from vrpwh_meta.solving.registry import Added, Registry
from vrpwh_meta.support.text import printable
from vrpwh_meta.support.validation import split_names

Needs = dict[str, str]  # Each plugin's name, and where it came from if that is known.


def needs_in(value: Any) -> Needs:
    """What stands under the key `plugins`: a list of names and files, or a table of names with their files."""
    names = split_names(value)
    if isinstance(names, Mapping) and all(isinstance(text, str) for pair in names.items() for text in pair):
        return dict(names)
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        return dict.fromkeys(names, "")
    raise InputError(f"plugins: should be a list of names, not {value!r:.60}")


def loaded(registry: Registry, needs: Needs) -> dict[str, list[Added]]:
    """What each name stands for: the plugin of that name, or else all that a file of that name declares."""
    found = {
        name: [one for one in registry.added if one.item.name == name]
        or [one for one in registry.added if not source and _is_from(one, name)]
        for name, source in needs.items()
    }
    if missing := [name for name in needs if not found[name]]:
        named = ", ".join(f"{name!r:.60}" + f" (from {needs[name]:.200})" * bool(needs[name]) for name in missing)
        what, them = ("a plugin that is", "it") if len(missing) == 1 else ("plugins that are", "them")
        raise InputError(printable(f"it needs {what} not loaded: {named}. Load {them} with --plugin FILE.py"))
    return found


def _is_from(one: Added, file: str) -> bool:
    source = PurePath(one.source)
    return bool(one.source) and PurePath(file).name in (source.name, source.name.removesuffix(".py"))


def needs_of(registry: Registry, method: str, values: Mapping[str, Any], rule: Rule) -> Needs:
    """The plugins without which a method with these parameters would fail, or would be another search."""
    parameters, chosen = registry.parameters(method, values, rule), registry.method(method)
    used: list[Part | Method] = [chosen, *registry.used_by(parameters, rule), *registry.constraints.values()]
    used += [registry.parts[name] for name in parameters.operators]
    if chosen not in BUILT_IN_METHODS:
        # Someone else's method may call the parts beside it by name, and draw on kinds that it has no parameter for.
        beside = {one.source for one in registry.added if one.item == chosen and one.source}
        used += [one.item for one in registry.added if one.source in beside and one.item in registry.parts.values()]
        others = (one for one in registry.operators.values() if one.kind not in parameters.chosen_operators())
        used += [one for one in others if rule in one.default_under]
    functions = [(one.name, one.function) for one in used]  # A withheld operator is a copy.
    return {item.name: source for item, source in registry.added if (item.name, item.function) in functions}
