"""What a user can say about any input."""

from pathlib import Path
from typing import Any

from pydantic import Field, PrivateAttr

from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.problem.streets import WAYS, Side, Way


class ReadOptions(TableOptions):
    """A table's options, and those that are the same for every format.

    Attributes:
        free_order: Whether the rule may change the order of the stops, or None if the rule is not known yet.
        longest_walk: The metres from one stop to another beyond which a map gives no walk.
    """

    free_order: bool | None = None  # type: ignore[assignment]
    map: Path | None = None
    drive_on: Side = "right"
    longest_walk: float = Field(default=2000.0, ge=1, le=50_000)
    drive_matrix: Path | None = None
    walk_matrix: Path | None = None
    _opened: dict[Any, Any] = PrivateAttr(default_factory=dict)

    @property
    def opened(self) -> dict[Any, Any]:
        """The matrices that have been read with these options, by their paths."""
        return self._opened

    def matrix_file(self, way: Way) -> Path | None:
        """The user's matrix for one way to travel."""
        return self.drive_matrix if way == "drive" else self.walk_matrix

    def with_times_elsewhere(self) -> "ReadOptions":
        """These options, telling a reader which times it need not find."""
        ways = frozenset(way for way in WAYS if self.map or self.matrix_file(way))
        return self.model_copy(update={"times_elsewhere": ways}) if ways else self

    def for_table(self, **changes: Any) -> TableOptions:
        """The options that the table reader knows."""
        given = {key: getattr(self, key) for key in self.model_fields_set & TableOptions.model_fields.keys()}
        return TableOptions(**given | changes)
