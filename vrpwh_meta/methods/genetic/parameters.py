"""What `genetic` can be told."""

from typing import Annotated, Literal

from pydantic import Field

from vrpwh_meta import AlnsParameters, Range


class GeneticParameters(AlnsParameters):
    """For `genetic`. Mutation is a short ALNS, so it has those parameters too."""

    defaults_under = {"reroute": {"founding_steps": 25, "population": 6, "offspring": 4, "mutation_steps": 20}}

    crossovers: tuple[str, ...] | None = Field(default=None, description="The crossovers. By default, the rule's.")
    scheme: Literal["generational", "mu-plus-lambda"] = Field(
        default="mu-plus-lambda", description="generational (children and the best ever) or mu-plus-lambda."
    )
    population: Annotated[int, Range(4, 40, log=True)] = Field(default=10, ge=2, le=10_000, description="μ.")
    offspring: Annotated[int, Range(4, 40, log=True)] = Field(
        default=10, ge=1, le=10_000, description="λ, the children in a generation."
    )
    tournament: Annotated[int, Range(1, 4)] = Field(default=2, ge=1, le=100, description="The tournament's size.")
    crossover_rate: Annotated[float, Range(0.3, 1.0)] = Field(
        default=0.9, ge=0, le=1, description="The chance that a child has a second parent."
    )
    mutation_rate: Annotated[float, Range(0.1, 1.0)] = Field(
        default=0.8, ge=0, le=1, description="The chance that a child is mutated."
    )
    mutation_steps: Annotated[int, Range(1, 30, log=True)] = Field(
        default=5, ge=1, le=1000, description="ALNS iterations in a mutation."
    )
    founding_steps: int = Field(
        default=0,
        ge=0,
        le=10_000,
        description="ALNS iterations that make a founder from the seed, or 0 for randomized expansion.",
    )
    diversity: Annotated[float, Range(0.0, 0.5)] = Field(
        default=0.2, ge=0, le=1, description="The share of stops by which survivors differ at first. It falls to 0."
    )
