"""A memetic genetic algorithm on DEAP's toolbox, selection, hall of fame and logbook."""

import math
import random
import types
from collections.abc import Callable
from typing import Any

from deap import base, tools

from vrpwh_meta import Assignment, Cooling, Rank, Run, Search, Wheels
from vrpwh_meta.methods.genetic.parameters import GeneticParameters

LOGBOOK_ROWS = 1000
CYCLE = 50  # Generations from hot to cold, over and over, when the stopping rule sets no budget.
MUTATIONS_AS_ONE = 20  # A lineage is mutated about so often, which makes up for the heat of a cooling that long.


class Fitness(base.Fitness):
    """The lesser rank is fitter. A plain subclass, since `creator` would write to a global namespace."""

    weights = (-1.0, -1.0, -1.0)


class Individual:
    """An assignment and its fitness. Neither ever changes, so nothing needs cloning."""

    def __init__(self, assignment: Assignment, rank: Rank) -> None:
        self.assignment, self.makespan, self.fitness = assignment, rank.makespan, Fitness(rank.key)

    def distance(self, other: "Individual") -> float:
        """The share of stops that the two assign differently."""
        return len(self.assignment.differences(other.assignment)) / len(self.assignment.anchor)

    def __deepcopy__(self, memo: Any) -> "Individual":
        return self


def evolve(run: Run, parameters: GeneticParameters) -> None:
    """Breed generations until the run is done."""
    chance = random.Random(int(run.rng.integers(2**63)))
    nursery = _Nursery(run, parameters, chance)
    toolbox = base.Toolbox()
    toolbox.register("select", _tournament(chance), tournsize=parameters.tournament)
    toolbox.register("mate", nursery.mate)
    toolbox.register("mutate", nursery.mutate)
    hall = tools.HallOfFame(1, similar=lambda one, other: one.distance(other) == 0)
    statistics = tools.Statistics(lambda individual: individual.makespan)
    statistics.register("best", min)
    statistics.register("mean", lambda makespans: sum(makespans) / len(makespans))
    logbook = run.details["logbook"] = tools.Logbook()

    population = nursery.founders()
    hall.update(population)
    for generation in run.iterations():
        cooled = min(1.0, run.fraction() or (generation % CYCLE + 1) / CYCLE)
        children = []
        for parent in toolbox.select(population, parameters.offspring):
            child = parent
            if chance.random() < parameters.mutation_rate:
                child = toolbox.mutate(child, cooled)
            if chance.random() < parameters.crossover_rate:
                child = toolbox.mate(child, *toolbox.select(population, 1))
            children.append(nursery.improve(child, parent))
            if run.done():
                break
        hall.update(children)
        elders = population if parameters.scheme == "mu-plus-lambda" else list(hall)
        population = _survivors(children + elders, parameters.population, parameters.diversity * (1 - cooled))
        spread = sum(member.distance(population[0]) for member in population) / len(population)
        logbook.record(generation=generation, diversity=spread, **statistics.compile(population))
        if len(logbook) > LOGBOOK_ROWS:
            logbook.pop(0)


class _Nursery:
    """Makes individuals, by running the shared operators on one search."""

    def __init__(self, run: Run, parameters: GeneticParameters, chance: random.Random) -> None:
        self._run, self._parameters, self._chance = run, parameters, chance
        self._wheels, self._cooling = Wheels(run, parameters), Cooling(run, parameters)
        # Off the clock a seed gives one plan under a fixed order, in every release, so only individuals count there.
        offers = run.problem.traits.free_order or run.seconds_left() < math.inf
        self._search = Search(run, offers=offers)
        self._crossovers = run.operators("crossover")

    def founders(self) -> list[Individual]:
        """The heuristics' solutions and randomized expansion's, or else short coolings of the best, improved."""
        run, halted = self._run, self._run.phase(0.3)
        starts = run.seeds(self._parameters.initial)
        population: list[Individual] = []
        steps, seed = self._parameters.founding_steps, starts[0]
        while not population or (len(population) < self._parameters.population and not halted()):
            if steps:
                self._cool(seed, steps, 0.0)
            else:
                self._search.load(starts.pop(0) if starts else run.construct("randomized-expansion", halted))
            self._search.descend()
            population.append(self._born())
        return population

    def mate(self, parent: Individual, donor: Individual) -> Individual:
        """A child by a random crossover."""
        if not self._crossovers:
            return parent
        self._search.load(parent.assignment)
        self._search.cross(self._chance.choice(self._crossovers), donor.assignment)
        return self._born()

    def mutate(self, parent: Individual, cooled: float) -> Individual:
        """A few ALNS iterations, from the present temperature down."""
        self._cool(parent.assignment, self._parameters.mutation_steps, cooled)
        return self._born()

    def _cool(self, start: Assignment, steps: int, cooled: float) -> None:
        self._search.load(start)
        for step in range(steps):
            if self._run.done():
                break
            temperature = self._cooling.at(cooled + (1 - cooled) * step / steps, MUTATIONS_AS_ONE * steps)
            self._wheels.step(self._search, temperature)

    def improve(self, child: Individual, parent: Individual) -> Individual:
        """Descend from the stops in which a child differs from its parent."""
        self._search.load(child.assignment)
        self._search.descend(child.assignment.differences(parent.assignment))
        return self._born()

    def _born(self) -> Individual:
        assignment, rank = self._search.current, self._search.rank
        if rank < self._run.rank:
            self._run.consider(assignment)
        return Individual(assignment, rank)


def _survivors(candidates: list[Individual], count: int, apart: float) -> list[Individual]:
    """The fittest that are more than `apart` from each other, and then the fittest of the rest."""
    chosen: list[Individual] = []
    crowded: list[Individual] = []
    for candidate in tools.selBest(candidates, len(candidates)):
        if len(chosen) < count:
            (chosen if all(candidate.distance(other) > apart for other in chosen) else crowded).append(candidate)
    return (chosen + crowded)[:count]


def _tournament(chance: random.Random) -> Callable[..., list[Individual]]:
    """DEAP's own tournament, rebound to draw from a private generator in place of the global one."""
    namespace = vars(tools.selection) | {"random": chance}
    for function in tools.selRandom, tools.selTournament:
        namespace[function.__name__] = types.FunctionType(function.__code__, namespace, argdefs=function.__defaults__)
    return namespace["selTournament"]
