"""A receiver's log of NMEA 0183. The sentences of one instant make one fix."""

import io
import re
from collections.abc import Iterator
from itertools import groupby
from math import nan

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.dates import DAY_S
from lifeline_ros.tracks.fixes import TIME
from lifeline_ros.tracks.log import VOID, Log, Points
from lifeline_ros.tracks.nmea_sentence import NmeaFix, read_sentence

_SIGNED = re.compile(rb"\$\w{5},[^$*\n]{0,200}\*[0-9A-Fa-f]{2}")


def read(data: bytes, log: Log) -> None:
    points = Points(log)
    midnight = before = 0.0
    first_date_shift: tuple[int, float] | None = None
    count = 0
    # A sentence with no time is an instant of its own.
    for _, group in groupby(_sentences(data, log), lambda s: (s[1].time_of_day_s, s[2])):
        lines, fixes, _ = zip(*group, strict=True)
        fix = fixes[0]
        if fix.position is None or not all(each.valid for each in fixes):
            log.notes.add(VOID, lines[0])
            continue
        time = nan if fix.time_of_day_s is None else fix.time_of_day_s
        midnight += DAY_S * (before - time > DAY_S / 2)
        before = time
        if date := next((each.midnight_s for each in fixes if each.midnight_s), None):
            first_date_shift = first_date_shift or (count, date - midnight)
            midnight = date
        altitude = next((each.altitude_m for each in fixes if each.altitude_m is not None), nan)
        points.add(fix.position[0], fix.position[1], altitude, midnight + time, lines[0])
        count += 1
    segment = points.take()
    if first_date_shift:
        segment[: first_date_shift[0], TIME] += first_date_shift[1]
    log.add("", [segment])


def _sentences(data: bytes, log: Log) -> Iterator[tuple[int, NmeaFix, int]]:
    # Where the others have a checksum, a sentence without one has lost its end.
    signed = 2 * _SIGNED.subn(b"", data[:100_000])[1] > data.count(b"$", 0, 100_000)
    for line, text in enumerate(io.BytesIO(data), 1):
        for part in text.split(b"$")[1:]:
            try:
                if fix := read_sentence(f"${part.decode('latin-1')}", require_checksum=signed):
                    yield line, fix, line * (fix.time_of_day_s is None)
            except InputError as error:
                log.notes.add(f"dropped a point because {error}", line)
