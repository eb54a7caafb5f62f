"""Small pieces of messages, and a user's text made safe to show."""

import re
from collections.abc import Sequence

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text on one line, with nothing in it that a terminal or an XML parser would act on."""
    return _CONTROLS.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def listing(names: Sequence[str], most: int = 5) -> str:
    """Names for a message, quoted, with a count of any that are left out."""
    shown = ", ".join(f"{name!r:.60}" for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    """As in "1 stop" and "2 stops"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
