"""gpsd's JSON reports, checked against the receiver's own sentences, which gpsd passes on first.

gpsd 3.22 reports a 3D fix while a receiver repeats a position that it marks void, and its error
estimate can be one fix behind.
"""

import json

from lifeline_ros.team.nmea import METRES_PER_HDOP
from lifeline_ros.team.reading import NO_FIX, Reading, Refused, check_device, seconds_from_iso
from lifeline_ros.tracks.nmea_sentence import NmeaFix, read_sentence

_GUESSED = (5, 8)
"""The statuses for dead reckoning and for a simulator."""
_SIGMAS = 2
"""gpsd's estimates are at about 95%."""


class Reports:
    def __init__(self, device: str) -> None:
        watch = {"enable": True, "json": True, "nmea": True} | (
            {"device": device} if device else {}
        )
        self.request = f"?WATCH={json.dumps(watch, separators=(',', ':'))}\n".encode()
        self._device = device
        self._sentences: dict[str, NmeaFix] = {}
        """Of each kind, those of the receiver's latest instant."""
        self._joined_at: float | None = None

    def read(self, line: bytes, now: float) -> Reading | None:
        if not line.startswith(b"{"):
            if new := read_sentence(line.decode("ascii", "replace")):
                kept = (s for s in self._sentences.values() if s.time_of_day_s == new.time_of_day_s)
                self._sentences = {sentence.kind: sentence for sentence in (*kept, new)}
            return None
        report = json.loads(line)
        if report["class"] == "ERROR":
            raise Refused(f"gpsd says {report['message']!r:.100}")
        if report["class"] == "DEVICES" and not report["devices"]:
            raise Refused("gpsd has no receiver")
        if report["class"] != "TPV":
            return None
        if self._device:
            check_device(self._device, report.get("device"))
        measured = report["mode"] in (2, 3) and report.get("status") not in _GUESSED
        if not (measured and "lat" in report and all(s.valid for s in self._sentences.values())):
            raise Refused(NO_FIX)
        errors = [float(report.get(key, 0)) / _SIGMAS for key in ("eph", "epx", "epy")]
        errors += [METRES_PER_HDOP * (s.hdop or 0) for s in self._sentences.values()]
        time = seconds_from_iso(report["time"]) if "time" in report else now
        self._joined_at = self._joined_at or time
        if time == self._joined_at and not self._sentences:
            return None  # It connected after this instant's sentences, which may have been void.
        return Reading(float(report["lat"]), float(report["lon"]), time, max(errors))
