"""The built-in methods, a file each. They are declared as any plugin's are."""

from vrpwh_meta.methods import (
    alns,
    annealing,
    auto,
    baseline,
    exact,
    genetic,
    knapsack,
    local_search,
    lookahead,
    neighbor_expansion,
    randomized_expansion,
)

BUILT_IN_METHODS = (
    baseline.baseline,
    lookahead.lookahead,
    knapsack.knapsack,
    neighbor_expansion.neighbor_expansion,
    randomized_expansion.randomized_expansion,
    local_search.local_search,
    annealing.annealing,
    alns.alns,
    genetic.genetic,
    exact.exact,
    auto.auto,
)
