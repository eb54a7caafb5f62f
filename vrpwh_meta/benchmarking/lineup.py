"""What each arm ran with, for the report, and the plugins that no arm is without."""

from collections.abc import Iterable, Iterator, Mapping

from vrpwh_meta.benchmarking.arms import Arm
from vrpwh_meta.search.cooling import CoolingParameters
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import FLEET, KINDS
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.constraints import in_words
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.support.text import listing


def lineup(label: str, arm: Arm, runs: Iterable[Outcome]) -> dict[str, str]:
    """An arm's method if that is not its label, and its operators, acceptance rule, constraints and plugins."""
    if arm.ablates is not None:
        return {"Settings": "those of {}, without {}".format(*arm.ablates)}
    # A method can also call an operator that its parameters do not name.
    kinds: dict[str, str] = {one.name: one.kind for one in arm.operators}
    kinds |= {name: stats["kind"] for run in runs for name, stats in run.operators.items() if stats["calls"]}
    found = {} if arm.settings["method"] == label else {"Method": arm.settings["method"]}
    found |= {} if kinds else {"Operators": "none"}
    for kind in (FLEET, *KINDS):
        if names := [name for name in kinds if kinds[name] == kind]:
            found[kind.capitalize() + "s" * (kind != FLEET)] = ", ".join(names)
    sources: dict[str, list[str]] = {}
    for name, source in arm.plugins.items():
        sources.setdefault(source, []).append(name)
    plugins = [", ".join(names) + f" ({source})" * bool(source) for source, names in sources.items()]
    return found | {
        "Acceptance": _acceptance(arm),
        "Constraints": ", ".join(in_words(arm.registry, arm.constraints).values()) or "none",
        "Plugins": "; ".join(plugins) or "none",
    }


def _acceptance(arm: Arm) -> str:
    parameters = arm.parameters
    if (chosen := parameters.chosen_acceptance()) is None:
        return "left to the method"
    name = chosen if isinstance(chosen, str) else getattr(chosen, "__name__", type(chosen).__name__)
    # A method that describes this parameter in its own words gives it another meaning.
    own, usual = (kind.model_fields.get("acceptance") for kind in (type(parameters), CoolingParameters))
    if own and usual and (meaning := own.description) and meaning != usual.description:
        return f"{name} ({meaning[0].lower()}{meaning[1:].rstrip('.')})"
    return name


def unasked(arms: Mapping[str, Arm], registry: Registry) -> Iterator[str]:
    """A sentence for each plugin whose operators every arm that could use them has, though some never asked."""
    joined: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    named = {label: arm.choices for label, arm in arms.items()}
    for item, source in registry.added:
        if not isinstance(item, Operator):
            continue
        drawing = [label for label in arms if item.kind in named[label]]
        by_default = [own for own in drawing if named[own][item.kind] is None and item.name not in arms[own].asked]
        if by_default and all(item in arms[label].operators for label in drawing):
            joined.setdefault((source, tuple(by_default)), []).append(item.name)
    for (source, labels), names in joined.items():
        which, it = ("plugin", "it") if len(names) == 1 else ("plugins", "them")
        method = arms[labels[0]].settings["method"]
        yield (
            f"the {which} {listing(names)}{f' from {source}' * bool(source)} joined {listing(labels)} unasked, "
            f"so no arm shows how its method does without {it}. Name {it} in the arms that should have {it}, "
            f"as in --methods {method},{'+'.join([method, *names])}"
        )
