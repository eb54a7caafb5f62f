"""Times of day and spans of them, as they are written. What they mean may depend on the cells around them."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from vrpwh_meta.formats.tables.vocabulary import SAYS, either, folded

_MOMENT = re.compile(
    r"""(?:(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?(?P<mark>[-/.])\d\d?(?P=mark)(?:\d{4}|\d\d))(?:t|,?\s+))?
    (?P<hour>\d\d?)(?:(?:[:.u]|\s?h\s?)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?
    \s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?|h|hrs|uhr|u|uur)?
    \s*(?P<utc>z|utc|gmt)?(?P<zone>(?<=[ct])[+-]\d\d?(?::?\d\d)?|(?(date)[+-]\d\d(?::?\d\d)?|\+\d\d:\d\d))?
    (?:\[[a-z_/]+\])?(?:\s*\(?\+(?P<later>\d)\s?d?\)?)?""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"\d{1,13}([.,]\d+)?")
_DATE_ALONE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.])\d\d?\2(\d{4}|\d\d))([ t]00:00(:00)?)?")
_NAMED = {"noon": "12:00", "midday": "12:00", "midi": "12:00", "midnight": "00:00", "minuit": "00:00"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORDED_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:(?P<day>\d\d?)[ .-]+)?"
    rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*[ .-]+(?(day)|(?P<late_day>\d\d?),? )(?P<year>\d{{4}})"
)
_UNTIL = re.compile(rf"[-–—~/]|\.\.|(?<![a-z])(?:{either('until')}|and|et)(?![a-z])")
_AND = re.compile(rf"[;,|&+/\n]|\s{either('and')}\s|\s")
_FROM = re.compile(rf"{either('from')}(?![a-z])\s*")


class Moment(NamedTuple):
    """`value` is seconds on the clock as written, before any am or pm, or else a bare number."""

    text: str
    value: float
    bare: bool = False
    half: str | None = None  # "a" or "p".
    date: str | None = None
    zone: float | None = None  # Seconds ahead of UTC.

    @property
    def on_the_clock(self) -> float:
        """Seconds since midnight, with a bare number as hours."""
        seconds = self.value * (3600 if self.bare else 1)
        return seconds % 43_200 + 43_200 * (self.half == "p") if self.half else seconds

    @property
    def shows_24_hours(self) -> bool:
        """Whether nobody would write this on a 12-hour clock."""
        hours = self.value if self.bare else self.value / 3600
        return self.half is None and (hours >= 13 or self.date is not None or bool(re.match(r"0\d|0:", self.text)))


Span = tuple[Moment | None, Moment | None]


def with_its_half(opens: Moment, closes: Moment) -> Moment:
    """A span's opening, with the am or pm that its end implies: 9-11am opens in the morning, as does 11-1pm."""
    if opens.half or opens.shows_24_hours or not closes.half:
        return opens
    start, end = (time.on_the_clock % 43_200 for time in (opens, closes))
    return opens._replace(half=closes.half if start <= end else "a" if closes.half == "p" else "p")


def clock_text(seconds: float) -> str:
    """A time of day as 07:30, or with its seconds."""
    minutes, rest = divmod(round(seconds) % 86_400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def days_of(dates: set[str]) -> dict[str, int]:
    """Each date in days since the first. Day and month go in the order that keeps the dates close together."""
    readings = []
    for day_first in (True, False) if dates else ():
        with suppress(ValueError):
            days = {date: _date(date, day_first).toordinal() for date in dates}
            readings.append({date: day - min(days.values()) for date, day in days.items()})
    readings.sort(key=lambda days: max(days.values()))
    clear = len(readings) == 1 or (readings and (readings[0] == readings[1] or max(readings[0].values()) < 14))
    return readings[0] if clear else {}


def in_time(times: Collection[Moment]) -> dict[Moment, float]:
    """For each time, a figure that puts it in order among the others, by its date and zone too."""
    days = days_of({time.date for time in times if time.date})
    return {time: 86_400 * days.get(time.date or "", 0) + time.on_the_clock - (time.zone or 0) for time in times}


def _date(text: str, day_first: bool) -> datetime.date:
    first, second, third = map(int, re.split("[-/.]", text))
    if first > 31:
        return datetime.date(first, second, third)
    year = third if third > 99 else 2000 + third
    return datetime.date(year, second, first) if day_first or "." in text else datetime.date(year, first, second)


def _in_figures(text: str) -> str:
    """The text with any date such as 14 Mar 2025 as 2025-3-14."""
    return _WORDED_DATE.sub(
        lambda date: f"{date['year']}-{_MONTHS.index(date['month']) + 1}-{date['day'] or date['late_day']}", text
    )


def is_date(text: str) -> bool:
    """Whether a cell names a day, and no time."""
    return _DATE_ALONE.fullmatch(_in_figures(text.lower())) is not None


@lru_cache(maxsize=4096)
def moment(text: str) -> Moment | None:
    """The time in a text such as 9:30, 9h30, 2 pm or 2025-03-01T09:30:00Z, or a bare number."""
    text = _in_figures(folded(text)).strip(" '\"")
    text = _NAMED.get(text, text)
    # 9.30 is half past nine, but 9.25 and 9.50 may be decimal hours.
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"\d\d?\.(15|30|45|[0-4]0)", text):
        return Moment(text, float(text.replace(",", ".")), bare=True)
    if (found := _MOMENT.fullmatch(text)) is None or int(found["hour"]) > (12 if found["half"] else 47):
        return None
    seconds = 3600 * int(found["hour"]) + 60 * int(found["minute"] or 0) + 86_400 * int(found["later"] or 0)
    zone = 0 if found["utc"] else None
    if found["zone"]:
        hours, minutes = divmod(ahead, 100) if (ahead := int(re.sub(r"\D", "", found["zone"]))) > 14 else (ahead, 0)
        zone = (3600 * hours + 60 * minutes) * (-1 if found["zone"][0] == "-" else 1)
    seconds_past = float((found["second"] or "0").replace(",", "."))
    return Moment(text, seconds + seconds_past, False, found["half"], found["date"], zone)


@lru_cache(maxsize=4096)
def spans(text: str) -> tuple[Span, ...] | None:
    """The spans in a text such as "9-11am", "before 12:00" or "08:00-12:00; 14:00-18:00", or None if it is not one."""
    text = re.sub(r"[()\[\]]", "", _in_figures(folded(text))).strip(" ,;")
    if text in SAYS["any_time"] or not text:
        return ()
    if len(text) > 120:
        return None
    if span := _span(text, _UNTIL):
        return (span,)
    for joint in _AND.finditer(text):
        if (span := _span(text[: joint.start()], _UNTIL)) and all(span) and (rest := spans(text[joint.end() :])):
            return (span, *rest)
    return (span,) if (span := _span(text, re.compile(r"[,;]"))) and all(span) else None


def _span(text: str, between: re.Pattern[str]) -> Span | None:
    if opening := _FROM.match(text := text.strip()):
        text = text[opening.end() :]
    for joint in between.finditer(text):
        before, after = text[: joint.start()].strip(), text[joint.end() :].strip()
        opens, closes = moment(before), moment(after)
        if (opens or closes) and (opens or not before) and (closes or not after):
            return opens, closes
    return (alone, None) if opening and (alone := moment(text)) else None
