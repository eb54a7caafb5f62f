"""The limits and the costs of a fleet, as settings."""

from typing import Literal

from pydantic import Field

from vrpwh_meta.problem.terms import MAX_HELPERS, CrewArguments, Duration
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.support.validation import Validated

HOUR = 3600.0
CREW_TERMS = tuple(CrewArguments.__annotations__)  # All trucks share these.


class FleetTerms(Validated):
    """See `solve_fleet`. A limit of None is no limit."""

    trucks: int | None = Field(default=None, ge=1)
    helpers: int | None = Field(default=None, ge=0)
    seats: int | None = Field(default=None, ge=0, le=MAX_HELPERS)
    capacity: float | None = Field(default=None, gt=0, le=MAX_TIME)
    shift: Duration | None = None
    truck_cost: float | None = Field(default=None, ge=0, le=MAX_TIME)
    hour_cost: float | None = Field(default=None, ge=0, le=MAX_TIME)
    helper_cost: float | None = Field(default=None, ge=0, le=MAX_TIME)
    drive_cost: float | None = Field(default=None, ge=0, le=MAX_TIME)
    reload: Duration | None = None
    pin: dict[str, str] | None = None
    aim: Literal["cost", "trucks", "longest"] | None = None

    @property
    def priced(self) -> bool:
        """Whether any cost is given."""
        return (self.truck_cost, self.hour_cost, self.helper_cost) != (None, None, None)

    def rate(self, helpers: int) -> float:
        """What a truck with so many helpers costs for each second of its day."""
        return ((self.hour_cost or 0.0) + helpers * (self.helper_cost or 0.0)) / HOUR

    def cost(self, helpers: int, day: float) -> float:
        """What one truck costs."""
        return (self.truck_cost or 0.0) + day * self.rate(helpers)
