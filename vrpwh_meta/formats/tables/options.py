"""What a user can say about a route table."""

from typing import Literal

from pydantic import Field, field_validator

from vrpwh_meta.formats.tables.headers import FIELDS
from vrpwh_meta.support.validation import Validated, unknown


class TableOptions(Validated):
    """Speeds are in metres per second, and `service` is in seconds."""

    columns: dict[str, str] = Field(default_factory=dict)
    route: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    unit: Literal["s", "min", "h"] | None = None
    clock: Literal["mm:ss", "hh:mm"] | None = None
    distance_unit: Literal["m", "km", "ft", "mi"] | None = None
    walk_speed: float = Field(default=1.4, ge=1e-6)
    drive_speed: float = Field(default=8.0, ge=1e-6)
    detour: float = Field(default=1.3, gt=0, le=1e6)
    alpha: float | None = Field(default=None, ge=0, le=1e50)
    service: float | None = Field(default=None, ge=0)

    @field_validator("columns")
    @classmethod
    def _known_fields(cls, columns: dict[str, str]) -> dict[str, str]:
        renamed = {field.lower().replace("-", "_"): header for field, header in columns.items()}
        for field in renamed.keys() - FIELDS:
            raise unknown("field", field, FIELDS)
        return renamed
