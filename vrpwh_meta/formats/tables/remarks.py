"""What a reader has to tell its user, short of an error."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from vrpwh_meta.errors import warn
from vrpwh_meta.support.text import listing

listed = partial(listing, most=40)  # As many headers as a wide table has, in quotes.


@dataclass
class Remarks:
    """An assumption stays with the instance. A warning is for what may well be a mistake."""

    place: str
    assumptions: list[str] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)  # Row numbers, by the reason.

    def assume(self, sentence: str) -> None:
        """Note an assumption."""
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def warn(self, message: str) -> None:
        """Warn, naming the file."""
        warn(f"{self.place}: {message}")

    def leave_out(self, numbers: Sequence[int], reason: str, doubt: str | None = "") -> None:
        """Account for rows that are no part of a route. They are warned of, with any advice, unless `doubt` is None."""
        if numbers:
            self.left_out.setdefault(reason, []).extend(numbers)
            if doubt is not None:
                self.warn(f"{rows_named(numbers)} {'are' if numbers[1:] else 'is'} left out: {reason}{doubt}")

    def for_route(self, name: str) -> "Remarks":
        """A copy for one of the file's routes."""
        return Remarks(f"{self.place}: route {name!r}" if name else self.place, list(self.assumptions), self.left_out)


def rows_named(numbers: Sequence[int], most: int = 10) -> str:
    """As in "row 4" and "rows 4, 9"."""
    more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, sorted(numbers)[:most]))}{more}"
