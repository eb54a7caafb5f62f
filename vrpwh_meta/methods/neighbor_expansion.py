"""The paper's neighbor expansion."""

from vrpwh_meta import Assignment, Parameters, Run, method


@method(time_limit=None)
def neighbor_expansion(run: Run, parameters: Parameters) -> Assignment:
    """Fixes the trip with the least slack, either way, again and again.

    Notes:
        In all the paper's heuristics, several helpers take their trips in turn. The first helper's slack decides the
        order of expansion. Under drop-off the builder gives the same assignment its meeting places.

        No input takes exponential time. A trip is chosen from the 1,000 stops on each side of its anchor, and from at
        most 65,536 subsets of them. That is exact for up to 16 neighbors, and for far more if only small subsets fit.
        Beyond that, the best subset so far stands.
    """
    return run.construct("neighbor-expansion")
