"""What a user can say about any input."""

from typing import Any

from vrpwh_meta.formats.tables.options import TableOptions


class ReadOptions(TableOptions):
    """A table's options, and those that are the same for every format.

    Attributes:
        free_order: Whether the rule may change the order of the stops, or None if the rule is not known yet.
    """

    free_order: bool | None = None  # type: ignore[assignment]

    def for_table(self, **changes: Any) -> TableOptions:
        """The options that the table reader knows."""
        given = {key: getattr(self, key) for key in self.model_fields_set & TableOptions.model_fields.keys()}
        return TableOptions(**given | changes)
