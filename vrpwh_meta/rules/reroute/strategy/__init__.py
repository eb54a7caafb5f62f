"""The rule's part in the methods: the day with no helper, `auto` and `exact`."""

from vrpwh_meta.rules.reroute.strategy.alone import after_the_method, before_the_method
from vrpwh_meta.rules.reroute.strategy.race import race
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.search import polish
from vrpwh_meta.search.strategy import Strategy


def exact(run: Run) -> None:
    """No proof is in reach, so this is a descent beside the bound."""
    run.seeds()
    polish(run)


STRATEGY = Strategy(exact, race, before_the_method, after_the_method)
