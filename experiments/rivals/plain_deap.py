"""A plain DEAP genetic algorithm: a gene per stop, two-point crossover, and tournaments."""

import random
import time

from deap import algorithms, base, tools

from experiments.rivals.model import Model

POPULATION = 100


class Fitness(base.Fitness):
    weights = (-1.0,)


class Individual(list[int]):
    """Each stop's anchor."""

    def __init__(self, genes: list[int], values: tuple[float, ...] = ()) -> None:
        super().__init__(genes)
        self.fitness = Fitness(values)


def solve_plain_deap(model: Model, seconds: float, seed: int = 0) -> list[int]:
    """Each stop's anchor."""
    deadline = time.perf_counter() + seconds
    random.seed(seed)

    def gene(stop: int) -> int:
        anchors = model.candidates[stop]
        return anchors[int(len(anchors) * random.random() ** 2)] if anchors and random.random() < 0.6 else stop

    def mutate(individual: Individual) -> tuple[Individual]:
        centre = random.choice(model.stops)
        for _ in range(random.randint(1, 3)):
            stop = (centre + random.randint(-4, 4)) % len(individual)
            individual[stop] = anchor = gene(stop)
            individual[anchor] = anchor
        return (individual,)

    toolbox = base.Toolbox()
    toolbox.register("clone", lambda individual: Individual(individual, individual.fitness.values))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", mutate)
    population = [Individual([gene(stop) for stop in model.stops]) for _ in range(POPULATION)]
    hall = tools.HallOfFame(1)
    while True:
        for individual in population:
            if not individual.fitness.valid:
                individual.fitness.values = (model.makespan(individual),)
        hall.update(population)
        if time.perf_counter() >= deadline:
            return list(hall[0])
        parents = tools.selTournament(population, POPULATION - 1, tournsize=3)
        population = [toolbox.clone(hall[0]), *algorithms.varAnd(parents, toolbox, cxpb=0.7, mutpb=0.6)]
