"""Garmin's FIT, as watches and handhelds record it."""

import warnings
from math import nan

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.limits import LimitError
from lifeline_ros.tracks.log import CUT_SHORT, Log, Points

_DEGREES = 180 / 2**31
_EPOCH_S = 631_065_600
"""The last day of 1989, from which FIT counts."""
_FIELDS = ("position_lat", "position_long", "enhanced_altitude", "timestamp")


def read(data: bytes, log: Log) -> None:
    try:
        import fitdecode  # type: ignore[import-untyped, unused-ignore]
    except ImportError:
        raise InputError(
            "is a FIT file, which needs the Python package fitdecode: "
            "`pip install fitdecode`, or export the walk as GPX"
        ) from None
    log.notes.unit = "record"
    points, count, name = Points(log), 0, ""
    try:
        # It warns of every oddity in fields that we do not read.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for frame in fitdecode.FitReader(data, processor=None):
                if isinstance(frame, fitdecode.FitCRC) and not frame.matched:
                    log.notes.add("the file's checksum is wrong, so it may be damaged")
                elif isinstance(frame, fitdecode.FitDataMessage) and frame.name == "course":
                    name = str(frame.get_value("name", fallback=""))
                elif isinstance(frame, fitdecode.FitDataMessage) and frame.name == "record":
                    count += 1
                    values = {f.name: f.value for f in frame if isinstance(f.value, int | float)}
                    north, east, up, time = (values.get(key, nan) for key in _FIELDS)
                    north = north if abs(north) <= 2**30 else nan
                    points.add(north * _DEGREES, east * _DEGREES, up, time + _EPOCH_S, count)
    except LimitError:
        raise
    except fitdecode.FitEOFError:
        log.notes.add(CUT_SHORT)
    # On damaged data the decoder fails in ways of every kind, and not only with its own errors.
    except Exception as error:
        if not count:
            raise InputError(f"is a damaged FIT file ({error})") from None
        log.notes.add(f"the file is damaged after record {count}: played the points before")
    log.add(name, [points.take()])
