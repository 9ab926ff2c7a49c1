"""Dates and times of day, as seconds."""

import re
from datetime import date
from typing import NamedTuple

DAY_S = 86400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<![\d:])(?P<h>\d{1,4}):(?P<m>[0-5]\d)(?::(?P<s>(?:[0-5]\d|60)(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?"
    r"\s*(?:(?P<sign>[+-])(?P<zh>\d\d?)(?::?(?P<zm>\d\d))?)?(?:\s*utc|\[[\w/+-]+\])?$"
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t_ ]?(\d\d)(\d\d)(\d\d)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_REWRITES = (
    (re.compile(r"(?<=\d) \([a-z ]+\)$"), ""),  # JavaScript spells the zone out after its offset.
    (re.compile(r" (\d\d:\d\d:\d\d(?: utc| gmt)?) (\d{4})$"), r" \2 \1"),  # C's year is last.
    (re.compile(r"^(\d{4}):(\d\d):(\d\d) "), r"\1-\2-\3 "),  # EXIF
)
_LONGEST = 100


class Stamp(NamedTuple):
    seconds: float
    has_date: bool
    has_zone: bool
    has_seconds: bool


class StampReader:
    """Reads 01/02/2024 in one given order, and remembers each day since a track has few."""

    def __init__(self, *, day_first: bool) -> None:
        self._day_first = day_first
        self._days: dict[str, int | None] = {}

    def read(self, text: str) -> Stamp | None:
        if len(text) > _LONGEST:
            return None
        text = text.lower()
        for pattern, usual in _REWRITES:
            text = pattern.sub(usual, text)
        if ":" not in text:
            text = _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", text)
        clock = _CLOCK.search(text)
        day_text = text[: clock.start()] if clock else text
        if day_text not in self._days:
            self._days[day_text] = self._day_number(day_text) if day_text else 0
        day = self._days[day_text]
        if day is None:
            return None
        if clock is None:
            # Spreadsheets leave the time out at midnight.
            return Stamp(day * DAY_S, True, False, False)
        hour = int(clock["h"])
        if (day_text and hour > 24) or (clock["half"] and hour > 12):
            return None
        if clock["half"]:
            hour = hour % 12 + (12 if clock["half"] == "p" else 0)
        minutes = hour * 60 + int(clock["m"])
        if clock["sign"]:
            offset = int(clock["zh"]) * 60 + int(clock["zm"] or 0)
            minutes -= offset if clock["sign"] == "+" else -offset
        seconds = day * DAY_S + minutes * 60 + float((clock["s"] or "0").replace(",", "."))
        return Stamp(seconds, bool(day_text), bool(clock["utc"] or clock["sign"]), bool(clock["s"]))

    def _day_number(self, text: str) -> int | None:
        bare = re.sub(r"(?<=\d)(st|nd|rd|th|t$)|\bat\b", " ", _WEEKDAY.sub("", text))
        bare = re.sub(r"^(\d{4})(\d\d)(\d\d)\s*$", r"\1-\2-\3", bare)
        parts = re.findall(r"[0-9]+|[^\W0-9_]+", bare)
        names = [part for part in parts if not part.isdecimal()]
        numbers = [int(part) for part in parts if part.isdecimal()]
        if len(parts) != 3 or len(names) > 1 or (names and names[0][:3] not in _MONTHS):
            return None
        if names:
            month = _MONTHS.index(names[0][:3]) + 1
            year, day = numbers if numbers[0] > 31 else numbers[::-1]
        elif numbers[0] > 31:
            year, month, day = numbers
        elif self._day_first or "." in text:
            day, month, year = numbers
        else:
            month, day, year = numbers
        # A receiver that knows the time but not yet the date writes zeros.
        if day == 0 and numbers[0] > 31:
            month, day = month or 1, 1
        try:
            return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days
        except (ValueError, OverflowError):
            return None
