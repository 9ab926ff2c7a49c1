"""A live receiver's NMEA sentences."""

from math import inf

from lifeline_ros.team.reading import NO_FIX, Reading, Refused
from lifeline_ros.tracks.nmea_sentence import read_sentence

METRES_PER_HDOP = 5.0
"""A plain receiver's range error."""
_DAY_S = 86_400
_RATED_S = 30.0


class Sentences:
    def __init__(self) -> None:
        self._rated_at = -inf

    def read(self, line: bytes, now: float) -> Reading | None:
        fix = read_sentence(line.decode("ascii", "replace"))
        if fix is None:
            return None
        # RMC and GLL would let through the very fix that GGA or GNS calls poor.
        if fix.kind in ("GGA", "GNS"):
            self._rated_at = now
        elif abs(now - self._rated_at) < _RATED_S:
            return None
        if not fix.valid or fix.position is None:
            raise Refused(NO_FIX)
        # The date is the clock's: GGA has none, and an old receiver's is 1,024 weeks behind.
        time = now if fix.time_of_day_s is None else fix.time_of_day_s
        time += round((now - time) / _DAY_S) * _DAY_S
        return Reading(*fix.position, time, METRES_PER_HDOP * (fix.hdop or 0))
