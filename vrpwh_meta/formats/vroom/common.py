"""What VROOM's problems and solutions share."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, StrictFloat

from vrpwh_meta.formats import estimates
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.arrays import Floats

OPTIONS = {*estimates.OPTIONS, "drive_speed", "service"}  # Those that can change the reading.

Amount = Annotated[StrictFloat, Field(ge=0, le=1e50)]
Location = tuple[Annotated[StrictFloat, Field(ge=-180, le=180)], Annotated[StrictFloat, Field(ge=-90, le=90)]]


class Record(BaseModel):
    """Unknown keys are no error, as in VROOM. They are in `model_extra`."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)


def lat_lon(locations: Sequence[tuple[float, float] | None]) -> Floats | None:
    """Coordinates, if every place has them. VROOM puts the longitude first."""
    return None if None in locations else np.array(locations)[:, ::-1]


def services(given: list[float | None], default: float | None) -> tuple[list[float], list[str]]:
    """The service times, and what was assumed of them."""
    assumed = f"{given.count(None)} of {len(given)} stops have the default service time of {default or 0:g} s."
    return [(default or 0.0) if time is None else time for time in given], [assumed] * (None in given)


def time_of_day(moment: float) -> tuple[float | None, list[str]]:
    """A departure on the clock, and what was assumed of it. A day that starts at 0 has no clock."""
    if moment == 0:
        return None, []
    return moment % DAY, [
        f"The file's times are taken as {'UTC timestamps' if moment > DAY else 'seconds since midnight'}."
    ]
