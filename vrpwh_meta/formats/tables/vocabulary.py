"""The words of headers and cells in several languages, from data/vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

_DATA = tomllib.loads((Path(__file__).parents[2] / "data" / "vocabulary.toml").read_text("utf-8"))

SECONDS, METRES, PRIORITIES = (
    {word: float(size) for size, words in _DATA[kind].items() for word in words.split()}
    for kind in ("seconds", "metres", "priorities")
)
SAYS: dict[str, frozenset[str]] = {meaning: frozenset(texts) for meaning, texts in _DATA["cells"].items()}
SAYS["terminus"] = SAYS["start"] | SAYS["end"] | SAYS["base"]
FILLER = ""
USUAL, TRANSLATED, LIKELY, TIMETABLE = range(4)  # How firmly a header names a field.

_CONCEPTS: dict[str, set[str]] = {}
for _language in _DATA["words"].values():
    for _concept, _words in _language.items():
        for _word in _words.split():
            _CONCEPTS.setdefault(_word, set()).add(_concept)
_USUAL_WORDS = frozenset(" ".join(_DATA["words"]["usual"].values()).split())
_ANYTHING = frozenset(_DATA["anything"].split())
# Any short word could be found inside a longer one by chance.
_PIECES = {word for word in (*_CONCEPTS, *SECONDS, *METRES) if len(word) > 2} | {
    *("id", "no", "nr", "tw", "to", "at", "on", "is", "ok", "km", "kg", "x", "y")
}
_PHRASE = re.compile(rf"\b({'|'.join(map(re.escape, _DATA['phrases']))})\b")
_LINKS = ("", "s", "n", "en")  # As in Ankunft-s-zeit and Kunde-n-nummer.


class Pattern(NamedTuple):
    """The concepts that a header must have, one of each set, and those that it may have."""

    required: tuple[frozenset[str], ...]
    allowed: frozenset[str]
    needs_unit: bool
    open: bool

    @classmethod
    def parse(cls, text: str) -> "Pattern":
        """From the vocabulary's notation."""
        terms = [term for term in text.split() if term not in ("*", "UNIT")]
        required = tuple(frozenset(term.split("|")) for term in terms if not term.endswith("?"))
        allowed = {FILLER, *(concept for term in terms for concept in term.rstrip("?").split("|"))}
        return cls(required, frozenset(allowed | _ANYTHING if "*" in text else allowed), "UNIT" in text, "*" in text)

    def fits(self, words: Sequence[str], has_unit: bool) -> bool:
        """Whether a header of these words says this, and nothing more."""
        found = concepts(words)
        return (
            (has_unit or not self.needs_unit)
            and all(term & found for term in self.required)
            and all(_CONCEPTS[word] & self.allowed if word in _CONCEPTS else self.open for word in words)
        )


_TIERS = {"sure": TRANSLATED, "likely": LIKELY, "timetable": TIMETABLE}
_PATTERNS = {
    field: [
        (Pattern.parse(text), rank, tier)
        for rank, (tier, texts) in enumerate((tier, own) for key, tier in _TIERS.items() for own in lists.get(key, []))
        for text in texts.split(";")
    ]
    for field, lists in (_DATA["fields"] | _DATA["extras"]).items()
}
NAMED_FIELDS = tuple(_DATA["fields"])


def standing(field: str, words: Sequence[str], has_unit: bool) -> tuple[int, int] | None:
    """How firmly these words name a field, and how far down its list they are. None if they do not."""
    for pattern, rank, tier in _PATTERNS[field]:
        if pattern.fits(words, has_unit):
            return (USUAL if tier == TRANSLATED and _USUAL_WORDS.issuperset(words) else tier), rank
    return None


def concepts(words: Iterable[str]) -> frozenset[str]:
    """All that the words may mean."""
    return frozenset(concept for word in words for concept in _CONCEPTS.get(word, ()))


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def label_key(name: str) -> str:
    """What is left of a name when programs have changed its case, its punctuation or the form of its number."""
    return re.sub(r"[\W_]", "", re.sub(r"^0*(\d+?)(\.0+)?$", r"\1", folded(name))) or name


def either(*meanings: str) -> str:
    """A regular expression for any of the cell texts with these meanings."""
    texts = sorted((text for meaning in meanings for text in SAYS[meaning]), key=lambda text: (-len(text), text))
    return f"(?:{'|'.join(map(re.escape, texts))})"


TOTAL = re.compile(rf"(grand |sub-?|route )?{either('total')}\b")


def words_of(text: str) -> list[str]:
    """A header's words, with camel case and compounds taken apart."""
    spaced = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text)))
    spaced = _PHRASE.sub(lambda found: _DATA["phrases"][found[0]], re.sub(r"#\s*$", " no", spaced.replace("_", " ")))
    return [word for token in re.findall(r"[^\W_]+", spaced) for word in _taken_apart(token)]


@lru_cache(maxsize=4096)
def _taken_apart(token: str) -> tuple[str, ...]:
    if token in _CONCEPTS or token in SECONDS or token in METRES or len(token) > 40:
        return (token,)
    if len(runs := re.findall(r"\d+|\D+", token)) > 1:
        return tuple(word for run in runs for word in _taken_apart(run))
    if whole := min(_compounds(token), key=len, default=None):
        return whole
    # A long word is no accident, whatever stands before it.
    ending = next((token[start:] for start in range(3, len(token) - 5) if token[start:] in _CONCEPTS), None)
    return (token.removesuffix(ending), ending) if ending else (token,)


def _compounds(token: str, most: int = 6) -> Iterator[tuple[str, ...]]:
    if token in _PIECES:
        yield (token,)
    elif most > 1:
        for end in range(len(token) - 1, 0, -1):
            for link in _LINKS if token[:end] in _PIECES else ():
                if token.startswith(link, end):
                    yield from ((token[:end], *rest) for rest in _compounds(token[end + len(link) :], most - 1))
