"""The phone protocol of OsmAnd and Traccar Client: a query, a form, or JSON."""

import json
from urllib.parse import parse_qsl

from lifeline_ros.team.reading import NO_FIX, Reading, Refused, check_device, seconds_from_iso


def read_request(content: bytes, device: str, now: float) -> Reading:
    """`content` is the body, or the query of a request that has no body."""
    if content.lstrip().startswith(b"{"):
        document = json.loads(content)
        check_device(device, str(document["device_id"]))
        location = document["location"]
        if not (coords := location.get("coords")):
            raise Refused(NO_FIX)
        time, error = _seconds(str(location["timestamp"])), float(coords.get("accuracy") or 0)
        return Reading(float(coords["latitude"]), float(coords["longitude"]), time, error)

    fields = dict(parse_qsl(content.decode()))
    check_device(device, fields.get("id"), fields.get("deviceid"))
    if "location" in fields:
        fields["lat"], fields["lon"] = fields["location"].split(",")
    if "lat" not in fields or fields.get("valid", "1").lower() not in ("1", "true"):
        raise Refused(NO_FIX)
    time = _seconds(fields["timestamp"]) if "timestamp" in fields else now
    # What OsmAnd calls hdop is the phone's accuracy, in metres.
    error = float(fields.get("accuracy") or fields.get("hdop", 0))
    return Reading(float(fields["lat"]), float(fields["lon"]), time, error)


def _seconds(text: str) -> float:
    try:
        count = float(text)
    except ValueError:
        return seconds_from_iso(text)
    return count / 1000 if count > 1e11 else count
