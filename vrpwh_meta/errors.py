"""What the library raises, and warns of, when the fault is not its own."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the place and the cause."""


class PluginError(InputError):
    """A plugin failed to load, raised, or broke its contract. The message names it."""

    @classmethod
    def raised_by(cls, plugin: str, error: BaseException) -> "PluginError":
        """The one-line form of an exception in a plugin's own code."""
        cause = " ".join(str(error).split())
        return cls(f"{plugin} raised {type(error).__name__}: {cause:.300}")


class VrpwhWarning(UserWarning):
    """Something that may change the result, but does not stop the run."""


def warn(message: str) -> None:
    """Issue a VrpwhWarning."""
    warnings.warn(message, VrpwhWarning, stacklevel=2)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name, or another place, in front of any InputError from inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error.__cause__
