"""What every source of the team's position yields, and the one gate that all of it passes."""

import re
from datetime import datetime, timezone
from math import hypot
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import FARTHEST
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import Point

NO_FIX = "the team's receiver has no fix"


class Reading(NamedTuple):
    latitude: float
    longitude: float
    time: float
    """When it was measured, or when it arrived if the source does not say."""
    error: float = 0.0
    """Horizontal, in metres, as the source states it. 0 if it does not."""


class Refused(Exception):
    """Not to be followed. The message tells the operator why."""


class Gate:
    def __init__(self, frame: MapFrame, *, max_age: float, max_error: float) -> None:
        self._frame, self._max_age, self._max_error = frame, max_age, max_error
        self._newest = float("-inf")

    def admit(self, reading: Reading, now: float) -> tuple[float, Point] | None:
        """Its age and its place on the map, or None if a later one has passed. Raises Refused."""
        latitude, longitude, time, error = reading
        # Receivers send these for "none".
        if latitude == longitude == 0 or not error >= 0:
            raise Refused(NO_FIX)
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            raise Refused("the team's fix is not a place on Earth")
        if not abs(age := now - time) <= self._max_age:
            when = f"{-age:.0f} s in the future" if age < 0 else f"{age:.0f} s old"
            raise Refused(f"the team's fix is {when} by this computer's clock")
        if not error <= self._max_error:
            raise Refused(f"the team's fix may be {error:.0f} m off, more than max_error")
        place = self._frame.map_from_wgs84(latitude, longitude)
        if hypot(*place) >= FARTHEST:
            raise Refused("the team's fix is over 1,000 km from the base")
        # A larger step back is a clock that was set, and must not shut the team out.
        if 0 <= self._newest - time <= self._max_age:
            return None
        self._newest = time
        return max(age, 0.0), place


def check_device(wanted: str, *names: object) -> None:
    """`names` are all that the sender goes by."""
    if wanted not in names:
        heard = " or ".join(f"{name!r:.60}" for name in names if name) or "a nameless device"
        raise Refused(f"{heard} is not the team's device")


def seconds_from_iso(text: str) -> float:
    """UTC unless it names a zone. Python 3.10 reads no Z, and only 3 or 6 decimals."""
    match = re.fullmatch(r"(.{10}[T ].{8})(\.\d+)?(?:Z|([+-]\d\d):?(\d\d))?", text)
    if not match:
        raise ValueError(f"{text!r:.40} is not a time")
    whole, fraction, hours, minutes = match.groups()
    moment = datetime.fromisoformat(f"{whole}{hours or '+00'}:{minutes or '00'}")
    return moment.timestamp() + float(fraction or 0)


def iso_from_seconds(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, timezone.utc):%Y-%m-%dT%H:%M:%S.%f}"[:-3] + "Z"
