"""Cursor on Target coming in: a device's own position, as XML or as ATAK's protobuf."""

from math import inf

from defusedxml.ElementTree import fromstring

from lifeline_ros.team.reading import Reading, Refused, check_device, seconds_from_iso

UNKNOWN = 9_999_999
OUR_UIDS = "lifeline-"
_PROTOBUF = b"\xbf\x01\xbf"


def read_event(datagram: bytes, device: str, now: float) -> Reading | None:
    read = _from_protobuf if datagram.startswith(_PROTOBUF) else _from_xml
    kind, uid, callsign, stale, reading = read(datagram)
    # Only an "atom" is a thing at a place. The base's own echo of the team must not lead the fleet.
    if not kind.startswith("a-") or uid.startswith(OUR_UIDS):
        return None
    check_device(device, callsign, uid)
    if stale < now:
        raise Refused("the team's fix is past its stale time by this computer's clock")
    return reading._replace(error=0.0) if reading.error == UNKNOWN else reading


def _from_xml(datagram: bytes) -> tuple[str, str, str, float, Reading]:
    event = fromstring(datagram.strip(b"\0 \t\r\n"), forbid_dtd=True)
    point, contact = event.find("point").attrib, event.find("detail/contact")
    time, stale = seconds_from_iso(event.attrib["time"]), event.get("stale")
    return (
        event.attrib["type"],
        event.attrib["uid"],
        "" if contact is None else contact.get("callsign", ""),
        seconds_from_iso(stale) if stale else inf,
        Reading(float(point["lat"]), float(point["lon"]), time, float(point.get("ce", 0))),
    )


def _from_protobuf(datagram: bytes) -> tuple[str, str, str, float, Reading]:
    from takproto import parse_mesh  # type: ignore[import-untyped, unused-ignore]

    event = parse_mesh(datagram).cotEvent
    reading = Reading(event.lat, event.lon, event.sendTime / 1000, event.ce)
    stale = event.staleTime / 1000 or inf
    return event.type, event.uid, event.detail.contact.callsign, stale, reading
