"""The built-in methods, a file each. They are declared as any plugin's are, and the searches use only what one may."""

from importlib import import_module

from vrpwh_meta.search.method import Method

_HEURISTICS = "baseline", "lookahead", "knapsack", "neighbor_expansion", "randomized_expansion"
_SEARCHES = "local_search", "annealing", "alns", "genetic", "late_acceptance", "iterated_search"

BUILT_IN_METHODS: tuple[Method, ...] = tuple(
    getattr(import_module(f"{__name__}.{name}"), name) for name in (*_HEURISTICS, *_SEARCHES, "exact", "auto")
)
