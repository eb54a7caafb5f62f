"""What a reader has to tell its user, short of an error."""

from dataclasses import dataclass, field

from vrpwh_meta.errors import warn


@dataclass
class Remarks:
    """An assumption stays with the instance. A warning is for what may well be a mistake."""

    place: str
    assumptions: list[str] = field(default_factory=list)

    def assume(self, sentence: str) -> None:
        """Note an assumption."""
        self.assumptions.append(sentence)

    def warn(self, message: str) -> None:
        """Warn, naming the file."""
        warn(f"{self.place}: {message}")

    def for_route(self, name: str) -> "Remarks":
        """A copy for one of the file's routes."""
        return Remarks(f"{self.place}: route {name!r}" if name else self.place, list(self.assumptions))
