"""Each rule's own part in the methods."""

from collections.abc import Callable
from typing import NamedTuple

from vrpwh_meta.search.rulebook import module_of
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.wheels import AlnsParameters


def _nothing(run: Run) -> None:
    pass


class Strategy(NamedTuple):
    """The methods `exact` and `auto`, and what comes before and after every method but `baseline`."""

    exact: Callable[[Run], None]
    auto: Callable[[Run, AlnsParameters], None]
    prepare: Callable[[Run], None] = _nothing
    conclude: Callable[[Run], None] = _nothing


def strategy_of(run: Run) -> Strategy:
    """From the package that has the name of the run's rule."""
    return module_of(run.problem.rule, "strategy").STRATEGY
