"""A place's name in one file, as another file may spell it."""

import re
from collections import Counter

from vrpwh_meta.formats.tables.vocabulary import folded


def label_key(name: str) -> str:
    """What is left of a name when programs have changed its case, its punctuation or the form of its number."""
    return re.sub(r"[\W_]", "", re.sub(r"^0*(\d+?)(\.0+)?$", r"\1", folded(name))) or name


def spelt_as(labels: list[str], names: set[str]) -> list[str]:
    """The labels, with one that differs from just one name only in case or punctuation spelt as that name."""
    for key in str.casefold, label_key:
        unused = names - set(labels)
        counts, spellings = Counter(map(key, unused)), {key(name): name for name in unused}
        labels = [spellings[key(own)] if own not in names and counts[key(own)] == 1 else own for own in labels]
    return labels
