"""What the library raises, and warns of, when the fault is not its own."""

import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from vrpwh_meta.naming.spelling import spelt

PLUGIN_MODULE = "vrpwh_plugin_"  # How the name of a plugin file's module begins, or a sibling's.


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the place and the cause."""

    def __str__(self) -> str:
        return spelt(super().__str__())


class PluginError(InputError):
    """A plugin failed to load, raised, or broke its contract. The message names it."""

    @classmethod
    def raised_by(cls, plugin: str, error: BaseException) -> "PluginError":
        """The one-line form of an exception in a plugin's own code."""
        cause = " ".join(str(error).split())
        return cls(f"{plugin} raised {type(error).__name__}: {cause:.300}")


class VrpwhWarning(UserWarning):
    """Something that may change the result, but does not stop the run."""


def place_in_a_plugin(error: BaseException | None) -> str | None:
    """As in "mine.py, line 4": where in a plugin's file an error or its causes began, for whoever sees no traceback."""
    place = None
    while error is not None:
        for frame, line in traceback.walk_tb(error.__traceback__):
            if str(frame.f_globals.get("__name__")).startswith(PLUGIN_MODULE):
                place = f"{frame.f_code.co_filename}, line {line}"
        error = error.__cause__
    return place


def warn(message: str) -> None:
    """Issue a VrpwhWarning."""
    warnings.warn(spelt(message), VrpwhWarning, stacklevel=2)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name, or another place, in front of any InputError from inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error.__cause__
