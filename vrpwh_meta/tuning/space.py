"""The search space: what the subject declares, as `only` narrows it and `ranges` changes it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.search.wheels import MoveParameters, RebuildParameters
from vrpwh_meta.support.validation import unknown
from vrpwh_meta.tuning.dimensions import Choice, Dimension, Number, Subset
from vrpwh_meta.tuning.ranges import Span, of_a_knob, of_a_part
from vrpwh_meta.tuning.subject import OF_THE_RUN, Subject

Space = dict[str, Dimension]


def space_of(
    subject: Subject, only: Sequence[str], ranges: Mapping[str, Span], pareto: bool
) -> tuple[Space, dict[str, str]]:
    """Each tuned name's dimension, and the reason for each name that is left out as it does nothing.

    What `only` or `ranges` names is tuned even if the user has set it. The first trial then has that value.
    """
    named = dict.fromkeys([*only, *ranges])
    knobs = subject.knobs() | subject.knobs_of_the_run(pareto)
    space: Space = {}
    for name, knob in knobs.items():
        if name in ranges:
            with located(f"the range of {name}"):
                space[name] = of_a_knob(knob, ranges[name])
                for values in _each_option(name, space[name]):
                    subject.parts_with(values)
        elif knob.dimension is not None and (name in named or (knob.usual and not only)):
            space[name] = knob.dimension
    dead = _without_a_choice(space)
    space = {name: dimension for name, dimension in space.items() if name not in dead}
    numbers = _numbers_of_the_parts(subject, space, ranges)
    space |= {name: number for name, (number, usual) in numbers.items() if name in named or (usual and not only)}

    for name in named:
        if name not in space and name not in dead:
            raise _untunable(subject, name, [*(key for key, knob in knobs.items() if knob.dimension), *numbers])
    if not named and space.keys() <= set(OF_THE_RUN):
        raise InputError(f"{subject.name} has no free range or choice, so there is nothing to tune")
    dead |= {name: why for name, why in _idle_wheels(subject, space).items() if name in space}
    return {name: dimension for name, dimension in space.items() if name not in dead}, dead


def parts_in(subject: Subject, space: Space) -> set[str]:
    """The names of the operators and acceptance rules that some trial may run."""
    options = (values for name, dimension in space.items() for values in _each_option(name, dimension))
    return subject.running({}).union(*map(subject.running, options))


def _each_option(name: str, dimension: Dimension) -> Iterator[dict[str, Any]]:
    """Values that between them use every option of a choice, or every operator of a subset."""
    if isinstance(dimension, Choice):
        yield from ({name: option} for option in dimension.options)
    elif isinstance(dimension, Subset):
        yield {name: dimension.operators}


def _numbers_of_the_parts(subject: Subject, space: Space, ranges: Mapping[str, Span]) -> dict[str, tuple[Number, bool]]:
    """The parameters of each part that some trial may run, and whether each is tuned without being named."""
    may_run = parts_in(subject, space)
    chooses = not all(isinstance(dimension, Number) for dimension in space.values())
    found = {}
    for part in (part for part in subject.registry.parts.values() if part.name in may_run):
        for name, span in subject.numbers_of(part).items():
            key = name.removeprefix(f"{part.name}.")
            default = int(span.default or 0) if span.whole else span.default
            number = Number(span.low, span.high, default, span.log, part.name if chooses else None)
            if name in ranges:
                with located(f"the range of {name}"):
                    number = of_a_part(part, key, number, ranges[name])
            found[name] = number, subject.usually_tunes(part, key)
    return found


def _untunable(subject: Subject, name: str, tunable: Collection[str]) -> InputError:
    owner, _, key = name.partition(".")
    part = subject.registry.parts.get(owner)
    if owner in subject.registry.constraints:
        return InputError(f"{name} belongs to a constraint, so it is part of the problem. Give it with --set")
    if part is not None and key in part.parameters and owner not in subject.running({}):
        return InputError(f"{name} belongs to the {part.label}, which no trial would run")
    if knob := subject.knobs().get(name):
        form = "A,B,C" if isinstance(getattr(knob.owner, knob.key), str) else "LOW:HIGH"
        return InputError(f"{name} declares no range. Give it one, as in --range {name}={form}")
    return unknown("tunable parameter", name, tunable)


def _without_a_choice(space: Space) -> dict[str, str]:
    dead = {}
    for name, dimension in space.items():
        if isinstance(dimension, Subset) and len(dimension.operators) < 2:
            dead[name] = f"there is at most one to choose from (--range {name}=A,B names others)"
        elif isinstance(dimension, Choice) and len(dimension.options) < 2:
            dead[name] = "it has only one value"
    return dead


def _idle_wheels(subject: Subject, space: Space) -> dict[str, str]:
    """The parameters of the roulette wheels that no trial could make a difference with."""
    parameters = subject.parameters
    if not isinstance(parameters, MoveParameters):
        return {}
    counts = {}
    for kind, names in parameters.chosen_operators().items():
        subset = space.get(f"{kind}s")
        candidates = tuple(subset.operators) if isinstance(subset, Subset) else names
        counts[kind] = len(subject.operators_of(kind, candidates))
    rebuilds = [counts.get("destroy", 0), counts.get("repair", 0)] if isinstance(parameters, RebuildParameters) else [0]
    if counts.get("move", 0) <= 1 and (max(rebuilds) <= 1 or not min(rebuilds)):
        return dict.fromkeys(("reaction", "exploration"), "there is at most one operator of each kind to choose from")
    if "exploration" not in space and parameters.exploration == 1:
        return {"reaction": "exploration is 1, so no draw goes by the weights"}
    if "reaction" not in space and parameters.reaction == 0:
        return {"exploration": "reaction is 0, so the weights stay equal"}
    return {}
