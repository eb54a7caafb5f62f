"""The `genetic` method. Its algorithm is in `evolution`, so that only a run of it imports DEAP."""

from vrpwh_meta import Run, method
from vrpwh_meta.methods.genetic.parameters import GeneticParameters


@method(parameters=GeneticParameters)
def genetic(run: Run, parameters: GeneticParameters) -> None:
    """A memetic genetic algorithm on DEAP. An iteration is a generation."""
    with run.off_the_clock():
        from vrpwh_meta.methods.genetic.evolution import evolve

    evolve(run, parameters)
