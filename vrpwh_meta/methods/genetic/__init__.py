"""The `genetic` method. Its algorithm is in `evolution`, so that only a run of it imports DEAP."""

from vrpwh_meta.methods.genetic.parameters import GeneticParameters
from vrpwh_meta.search.method import method
from vrpwh_meta.search.run import Run
from vrpwh_meta.support import clock


@method(parameters=GeneticParameters)
def genetic(run: Run, parameters: GeneticParameters) -> None:
    """A memetic genetic algorithm on DEAP. An iteration is a generation."""
    with clock.uncounted():
        from vrpwh_meta.methods.genetic.evolution import evolve

    evolve(run, parameters)
