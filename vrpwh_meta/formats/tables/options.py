"""What a user can say about an input."""

import unicodedata
from collections.abc import Collection
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from vrpwh_meta.formats.tables.headers import FIELDS
from vrpwh_meta.problem.streets import WAYS, Side, Way
from vrpwh_meta.problem.windows import clock_time
from vrpwh_meta.support.validation import Validated, unknown

Name = Annotated[str, AfterValidator(lambda name: unicodedata.normalize("NFC", name))]  # As cells are held.


class ReadOptions(Validated):
    """Speeds are in metres per second, and `service` is in seconds.

    Attributes:
        depot: "first" for each route's first row, "none", the depot's id or name, or its "LAT,LON".
        depot_at: That position, once it is known to be no row's name.
        spare_depot: A position for the depot that stands back for any row that may be one.
        depart: A time of day such as "07:30", which is held in seconds since midnight.
        free_order: Whether the rule may change the order of the stops, and so keeps their windows. None if the
            rule is not known yet.
        longest_walk: The metres from one stop to another beyond which a map gives no walk.
        labels: The names that a matrix gives its places. The column that holds most of them has the ids.
        opened: The matrices that have been read with these options, by their paths.
        most_stops: A fleet's limit. A table with far more is refused before its cells are read.
    """

    columns: dict[str, Annotated[str, Field(coerce_numbers_to_str=True)]] = Field(default_factory=dict)
    route: Name | None = None
    sheet: Name | None = None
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
    depot: Name | None = Field(default=None, min_length=1)
    depot_at: tuple[float, float] | None = None
    spare_depot: tuple[float, float] | None = None
    depart: Annotated[float, BeforeValidator(clock_time)] | None = None
    ignore_windows: bool = False
    free_order: bool | None = None
    map: Path | None = None
    drive_on: Side = "right"
    longest_walk: float = Field(default=2000.0, ge=1, le=50_000)
    drive_matrix: Path | None = None
    walk_matrix: Path | None = None
    labels: frozenset[str] = frozenset()
    opened: dict[Any, Any] = Field(default_factory=dict)
    most_stops: int | None = None

    def matrix_file(self, way: Way) -> Path | None:
        """The user's matrix for one way to travel."""
        return self.drive_matrix if way == "drive" else self.walk_matrix

    @property
    def times_elsewhere(self) -> frozenset[str]:
        """Which of "drive" and "walk" a matrix or a map will supply, so that a reader need not find them."""
        return frozenset(way for way in WAYS if self.map or self.matrix_file(way))

    @property
    def keeps_new_orders(self) -> bool:
        """Whether rows with no route are wanted, as they are for a fleet of all the routes."""
        return self.most_stops is not None and self.route is None

    @field_validator("depot", mode="before")
    @classmethod
    def _position_as_text(cls, depot: Any) -> Any:
        if isinstance(depot, str) or not isinstance(depot, Collection):
            return depot
        if len(depot) != 2 or not all(isinstance(angle, Real) for angle in depot):
            raise ValueError("should be a row's name, or a latitude and a longitude")
        return ",".join(f"{angle:.9f}".rstrip("0") + "0" for angle in depot)

    @field_validator("columns")
    @classmethod
    def _known_fields(cls, columns: dict[str, str]) -> dict[str, str]:
        renamed = {field.lower().replace("-", "_"): header for field, header in columns.items()}
        for field in renamed.keys() - FIELDS:
            raise unknown("field", field, FIELDS)
        return renamed
