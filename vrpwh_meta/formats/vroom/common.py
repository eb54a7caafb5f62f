"""What VROOM's problems and solutions share."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StrictFloat

from vrpwh_meta.formats.documents import Finite
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import printable

OPTIONS = {*estimates.OPTIONS, "drive_speed", "service"}  # Those that can change the reading.
NO_SHIPMENTS = "shipments are not supported: a stop cannot be tied to another. Only jobs are"

Id = Annotated[str, BeforeValidator(lambda own: int(own) if isinstance(own, float) and own.is_integer() else own)]
Amount = Annotated[StrictFloat, Field(ge=0, le=1e50)]
Location = tuple[Annotated[StrictFloat, Field(ge=-180, le=180)], Annotated[StrictFloat, Field(ge=-90, le=90)]]


class Record(Finite, extra="allow"):
    """Unknown keys are no error, as in VROOM. They are in `model_extra`."""

    id: Id | None = None
    description: Any = None


def lat_lon(locations: Sequence[tuple[float, float] | None]) -> Floats | None:
    """Coordinates, if every place has them. VROOM puts the longitude first."""
    return None if None in locations else np.array(locations)[:, ::-1]


def descriptions(records: Sequence[Record]) -> tuple[str, ...]:
    """A text for each record, or nothing if none has one."""
    texts = tuple(" ".join(printable(str(record.description or "")).split()) for record in records)
    return texts if any(texts) else ()


def details(stops: Sequence[Record]) -> dict[str, tuple[str, ...]]:
    """The stops' descriptions, as notes for the crew."""
    return {"notes": notes} if (notes := descriptions(stops)) else {}


def services(given: list[float | None], default: float | None) -> tuple[list[float], list[str]]:
    """The service times, and what was assumed of them."""
    assumed = f"{given.count(None)} of {len(given)} stops have the default service time of {default or 0:g} s."
    return [(default or 0.0) if time is None else time for time in given], [assumed] * (None in given)


def time_of_day(moment: float) -> tuple[float | None, list[str]]:
    """A departure on the clock, and what was assumed of it. A day that starts at 0 has no clock."""
    if moment == 0:
        return None, []
    kind = "UTC timestamps" if moment > DAY else "seconds since midnight"
    return moment % DAY, [f"The file's times are taken as {kind}."]
