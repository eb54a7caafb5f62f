"""The lines in which a tuned file names its instances. They are comments, so any release reads the file."""

import re
from collections.abc import Mapping
from pathlib import Path

from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import printable

_TRAINED = re.compile(r"^# Trained on ([0-9a-f]{16}) ?(.*?)\r*$", re.MULTILINE)


def instance_remarks(trained: Mapping[str, str], tested: Mapping[str, str]) -> list[str]:
    """A line for each instance. Both tables give the instances' names by their fingerprints."""
    uses = {"Trained": trained, "Tested": tested}
    return [f"{use} on {key} {printable(name)}" for use, names in uses.items() for key, name in names.items()]


def trained_on(config: StrPath) -> dict[str, str]:
    """The names of a configuration's training instances, by their fingerprints. An untuned one has none."""
    if not Path(config).is_file():
        return {}
    return dict(_TRAINED.findall(decode(read_bytes(config), config)))
