"""The limits and the costs of a fleet, as settings."""

from typing import Any, Literal

from pydantic import Field, field_validator

from vrpwh_meta.problem.terms import MAX_HELPERS, CrewArguments, Duration
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.support.validation import Validated

HOUR = 3600.0
COSTS = "truck_cost", "hour_cost", "helper_cost", "drive_cost"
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
    without: tuple[str, ...] | None = None
    aim: Literal["cost", "trucks", "longest"] | None = None

    @field_validator("pin", "without", mode="before")
    @classmethod
    def _names_as_text(cls, given: Any) -> Any:
        """One name may stand for a list of one, and a number for its text."""
        if isinstance(given, dict):
            return {str(stop): str(truck).strip() for stop, truck in given.items()} or None
        names = [given] if isinstance(given, str | int) else given
        return (tuple(str(name).strip() for name in names) or None) if isinstance(names, list | tuple) else names

    @property
    def priced(self) -> bool:
        """Whether any cost is given."""
        return any(getattr(self, name) is not None for name in COSTS)

    def rate(self, helpers: int) -> float:
        """What a truck with so many helpers costs for each second of its day."""
        return ((self.hour_cost or 0.0) + helpers * (self.helper_cost or 0.0)) / HOUR

    @property
    def drive_rate(self) -> float:
        """What each second of driving costs on top of that."""
        return (self.drive_cost or 0.0) / HOUR

    def cost(self, helpers: int, day: float, driving: float = 0.0) -> float:
        """What one truck costs."""
        return (self.truck_cost or 0.0) + day * self.rate(helpers) + (self.drive_rate and driving * self.drive_rate)
