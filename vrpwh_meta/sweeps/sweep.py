"""`sweep`: one run for each value, after which the values trade plans."""

import itertools
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from vrpwh_meta.errors import InputError, VrpwhWarning, place_in_a_plugin, warn
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.solving.interrupt import catching_interrupt
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.sweeps.pools import PoolSubject
from vrpwh_meta.sweeps.result import Sweep
from vrpwh_meta.sweeps.routes import RouteSubject
from vrpwh_meta.sweeps.subject import Arguments, Sweepable
from vrpwh_meta.sweeps.variable import Variable, variable_of

Found = TypeVar("Found")


def sweep(
    stops: Instance | Pool,
    key: str,
    values: Iterable[Any],
    *,
    progress: Callable[[int, int], object] | None = None,
    **arguments: Any,
) -> Sweep:
    """Plan a route, or a pool's fleet, once for each value of a term, a cost or a plugin's parameter.

    Each value's plan is then offered to every other value under which it is legal. So a looser term or a lower price
    never shows a worse result.

    Args:
        key: A term or a cost, such as "carry", or a plugin's parameter, such as "heavy-walks.light".
        values: 2 to 50 of them. None leaves the argument out.
        progress: Called before each run, with the number of runs that are done and the number in all.
        arguments: The others of `solve`, or of `solve_fleet` for a pool. The limits hold for each run.

    Raises:
        InputError: For bad settings, or if no value has a plan. If only some have none, there is a warning for each.
    """
    subject = _subject_of(stops)
    registry = Registry(arguments.get("plugins", ()))
    arguments["plugins"] = registry.plugins  # So that every run has the same, whatever becomes of their files.
    if isinstance(arguments.get("parameters"), Parameters):
        arguments["parameters"] = dict(arguments["parameters"])
    runs = _Runs(subject, variable_of(subject, key, values, registry, arguments), arguments)
    with catching_interrupt() as interrupt:
        for done, value in enumerate(runs.variable.values):
            if progress is not None:
                progress(done, len(runs.variable.values))
            runs.solve(value)
            if interrupt.requested:
                break
        if runs.variable.of_the_problem:
            runs.trade_plans()
    runs.report()
    origins = {value: origin for value, origin in runs.origins.items() if origin != value}
    return Sweep(runs.results, origins, interrupt.requested, subject, runs.variable)


def _subject_of(stops: Instance | Pool) -> Sweepable:
    if isinstance(stops, Instance):
        return RouteSubject(stops)
    if isinstance(stops, Pool):
        return PoolSubject(stops)
    raise InputError(f"sweep needs an Instance or a pool, such as read(path) gives, not {type(stops).__name__}")


class _Runs:
    """Each value's result so far, and the warnings that go with it."""

    def __init__(self, subject: Sweepable, variable: Variable, others: Arguments) -> None:
        self._subject = subject
        self.variable = variable
        self._arguments = {value: variable.arguments(others, value) for value in variable.values}
        self.results: dict[Any, Any] = {}
        self.origins: dict[Any, Any] = {}
        self._failures: dict[Any, InputError] = {}
        self._said: dict[Any, list[str]] = {}
        self._said_by_all: list[str] = []

    def solve(self, value: Any) -> None:
        """One value's run. If it fails, the others go on."""
        try:
            self.results[value], said = _listening(partial(self._subject.solve, self._arguments[value]))
        except InputError as error:
            self._failures[value] = error
            return
        self._said_by_all = [line for line in self._said_by_all if line in said] if self._said else said
        self._said[value] = said

    def trade_plans(self) -> None:
        """Offer each plan to the others. One that is taken is offered again, since new terms may have changed it."""
        fresh = sorted(self.results, key=lambda value: self.results[value].rank)  # So that few are taken twice.
        while fresh:
            giver = fresh.pop(0)
            for taker in self.results:
                if taker != giver and self._offer(giver, taker) and taker not in fresh:
                    fresh.append(taker)

    def _offer(self, giver: Any, taker: Any) -> bool:
        """Whether it is taken."""
        before = self.results[taker]
        offer = partial(self._subject.offered, before, self.results[giver], self._arguments[taker])
        self.results[taker], said = _listening(offer)
        if taken := self.results[taker].rank < before.rank:
            self.origins[taker] = self.origins.get(giver, giver)
            self._said[taker] = said
        return taken

    def report(self) -> None:
        """Say once what holds for every value, and the rest with its value. With no result, raise the first failure."""
        if not self.results:
            raise next(iter(self._failures.values()))
        for line in self._said_by_all:
            warn(line)
        for value, said in self._said.items():
            for line in itertools.filterfalse(self._said_by_all.__contains__, said):
                warn(f"{self.variable.label(value)}: {line}")
        for value, error in self._failures.items():
            place = place_in_a_plugin(error)
            warn(f"{self.variable.label(value)} is left out: {error}" + (f" ({place})" if place else ""))


def _listening(call: Callable[[], Found]) -> tuple[Found, list[str]]:
    """What a call returns, and our warnings from it, which are held back."""
    said: list[str] = []
    show = warnings.showwarning

    def hold_back(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, VrpwhWarning):
            said.append(str(message))
        else:
            show(message, category, *place)

    with warnings.catch_warnings(action="always", category=VrpwhWarning):
        warnings.showwarning = hold_back  # type: ignore[assignment]
        return call(), said
