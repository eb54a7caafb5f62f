"""What the fleet search can be told."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from vrpwh_meta.search.parameters import Names, Range
from vrpwh_meta.support.validation import Validated, split_names


class FleetParameters(Validated):
    """The fleet search's own parameters. They stand under the key "fleet" of `parameters`."""

    operators: Annotated[Names, BeforeValidator(split_names)] = Field(
        default=None, description="The fleet operators. By default, all that are loaded."
    )
    reaction: Annotated[float, Range(0.02, 0.6, log=True)] = Field(
        default=0.2, ge=0, le=1, description="How fast the operators' weights adapt. 0 keeps them equal."
    )
    exploration: Annotated[float, Range(0.05, 1.0)] = Field(
        default=0.4, ge=0, le=1, description="The share of draws that ignore the weights."
    )
    region_stops: Annotated[int, Range(100, 2500, log=True)] = Field(
        default=2000, ge=1, le=5000, description="The most stops in a region, unless three trucks have more."
    )
    calls: Annotated[int, Range(5, 200, log=True)] = Field(
        default=50, ge=1, le=100_000, description="The most calls of an operator in one task."
    )
    crew_effort: Annotated[float, Range(0.25, 4.0, log=True)] = Field(
        default=1.0, gt=0, le=100, description="How long a new crew is planned for, against the usual."
    )
    press_share: Annotated[float, Range(0.0, 0.9)] = Field(
        default=0.55, ge=0, le=1, description="The share of the budget, at its start, in which trucks count as dearer."
    )
    polish_share: Annotated[float, Range(0.05, 0.7)] = Field(
        default=0.4, ge=0, le=1, description="The share of the budget, at its end, for longer searches of the crews."
    )
    # It has no range, since tuning would starve the fleet that the plan is compared with.
    alone_share: float = Field(
        default=0.3, gt=0, lt=1, description="The share of the tasks' effort that goes to the fleet with no helper."
    )

    # The rest serves the framework, and may change.

    @classmethod
    def ranges(cls) -> dict[str, Range]:
        """The fields that declare a range for tuning."""
        fields = cls.model_fields.items()
        return {name: note for name, field in fields for note in field.metadata if isinstance(note, Range)}
