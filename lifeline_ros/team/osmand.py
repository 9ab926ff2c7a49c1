"""The phone protocol of OsmAnd and Traccar Client: a query, a form, or JSON.

In many apps the user types the query, so each fact comes under several names. Where a fix states
one twice, the worse counts.
"""

import json
import re
from contextlib import suppress
from math import isfinite
from typing import Any
from urllib.parse import parse_qsl

from lifeline_ros.team.reading import NO_FIX, Reading, Refused, check_device, seconds_from_iso

Fields = list[tuple[str, str]]
"""Each key is in lower case, with only its letters."""

_TIME = (
    "(fix|gps|gnss|device|location|loc|position|pos|utc|unix|epoch)?(date)?(time|timestamp|ts)"
    "(ms|millis|s|utc|iso|offset)?|t|tst|utc|epoch|date|(recorded|measured|created|captured)at"
)
_AGE = "(fix|gps|location|position)?age"
_ERROR = (
    "(h|hor|horiz|horizontal|gps|location|position|pos)?"
    "(acc|accuracy|precision|error|err|uncertainty)(m|meters|metres)?|eph|epe|ehpe|hpe|cep?"
)
_NO = "0|false|no|n|none|null|off|v|void|invalid|no.?fix|lost"
_VOID = {
    "(is|gps|fix|location|position)?valid": "(?!(1|true|yes|a)$).*",
    "(has|gps|gnss)?fix(ed|ok)?|(fix|gps)(quality|status)": _NO,
    "fix(type|mode)": f"1|{_NO}",
    "status|validity|quality": "v|void|invalid|no.?fix",
    "(is)?(invalid|nofix|mock|mocked|simulated|stale|outdated|old|cached)": "1|true|yes",
}
"""Keys, and the values by which each disowns the fix."""
_YEAR_2001 = 1e9


def read_request(content: bytes, device: str, now: float) -> Reading:
    """`content` is a body in JSON, or else the query and the form."""
    if content.lstrip().startswith(b"{"):
        fields = _from_json(json.loads(content))
    else:
        fields = _fields(parse_qsl(content.decode(errors="replace")))
    check_device(device, *_values(fields, "id|deviceid"))
    for keys, values in _VOID.items():
        if any(re.fullmatch(values, value.lower()) for value in _values(fields, keys)):
            raise Refused(NO_FIX)
    return Reading(*_place(fields), _time(fields, now), _error(fields))


def _from_json(document: dict[str, Any]) -> Fields:
    location = document.get("location")
    location = location[-1] if isinstance(location, list) and location else location
    location = dict(location) if isinstance(location, dict) else {}
    if "age" in location:  # Traccar Client's is in milliseconds.
        location["age_ms"] = location.pop("age")
    parts = document, location, location.get("coords") or {}
    items = (item for part in parts for item in part.items())
    return _fields(
        [(key, str(value)) for key, value in items if isinstance(value, str | int | float)]
    )


def _fields(pairs: Fields) -> Fields:
    return [
        (re.sub("[^a-z0-9]", "", key.lower()), text.strip()) for key, text in pairs if text.strip()
    ]


def _values(fields: Fields, keys: str) -> list[str]:
    return [value for key, value in fields if re.fullmatch(keys, key)]


def _numbers(fields: Fields, keys: str) -> list[float]:
    numbers = []
    for key, value in fields:
        if re.fullmatch(keys, key):
            try:
                numbers.append(float(value))
            except ValueError:
                raise Refused(
                    f"the team's fix has {key}={value!r:.40}, which is no number"
                ) from None
    return numbers


def _place(fields: Fields) -> tuple[float, float]:
    for both in _values(fields, "location"):
        latitude, _, longitude = both.partition(",")
        fields = [*fields, ("lat", latitude), ("lon", longitude)]
    north, east = _numbers(fields, "lat|latitude"), _numbers(fields, "lon|lng|long|longitude")
    if not (north and east):
        raise Refused(f"{NO_FIX}, or does not send it as lat and lon")
    return north[-1], east[-1]


def _time(fields: Fields, now: float) -> float:
    stated = _values(fields, _TIME)
    times = [time for time in map(_seconds, stated) if time is not None]
    if stated and not times:
        raise Refused(
            f"the team's fix has the time {stated[0]!r:.40}: send timestamp as seconds since 1970, "
            "or in ISO 8601"
        )
    # Beside a whole time, a small number is a time of day or a count.
    times = [time for time in times if time > _YEAR_2001] or times
    ages = _numbers(fields, f"{_AGE}(s|sec|seconds)?")
    ages += [age / 1000 for age in _numbers(fields, f"{_AGE}(ms|millis)")]
    return min([*times, *(now - age for age in ages if age > 0)], default=now)


def _seconds(text: str) -> float | None:
    with suppress(ValueError):
        if isfinite(count := float(text)):
            return count / 1000 if count > 1e11 else count
    with suppress(ValueError):
        # In a query, the plus of a time zone arrives as a space unless it was escaped.
        return seconds_from_iso(re.sub(r" (?=\d\d:?\d\d$)", "+", text))
    return None


def _error(fields: Fields) -> float:
    """iPhones state a negative accuracy for a position that is not valid."""
    errors = _numbers(fields, _ERROR)
    if not all(error >= 0 for error in errors):
        raise Refused(NO_FIX)
    # What OsmAnd calls hdop is the phone's accuracy, in metres.
    return max([0.0, *errors, *_numbers(fields, "hdop")])
