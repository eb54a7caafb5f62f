"""The `genetic` method. Its algorithm is in `evolution`, so that only a run of it imports DEAP."""

from vrpwh_meta import Run, method
from vrpwh_meta.methods.genetic.parameters import GeneticParameters


@method(parameters=GeneticParameters)
def genetic(run: Run, parameters: GeneticParameters) -> None:
    """A memetic genetic algorithm on DEAP. An iteration is a generation.

    Notes:
        The first population comes from the heuristics and randomized expansion, or with `founding_steps` from short
        coolings of the best heuristic's plan. A child is mutated by a few ALNS iterations, crossed with a second
        parent, and improved by descent. Survivors must differ in a share `diversity` of their stops, which falls to
        zero over the run. DEAP's logbook is in `result.restarts[0].details["logbook"]`.

        Under a fixed order with no time limit, a plan counts as found only once it is an individual.
    """
    with run.off_the_clock():
        from vrpwh_meta.methods.genetic.evolution import evolve

    evolve(run, parameters)
