"""Cursor on Target coming in: a device's own position, as XML or as ATAK's protobuf.

A marker that somebody drops on the map is the same kind of event as a phone's own position, and can
have any callsign. It differs in `how` it was made, and in naming the device that made it.
"""

from math import inf, isnan
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from lifeline_ros.team.reading import NO_FIX, Reading, Refused, check_device, seconds_from_iso

UNKNOWN = 9_999_999
OUR_UIDS = "lifeline-"
_PROTOBUF = b"\xbf\x01\xbf"
_FRIENDLY = ("a-f", "a-a")
_NOT_MEASURED = ("m-s", "m-p", "m-c", "m-i", "m-n")
"""By a machine, but simulated, predicted, configured, taken from a picture, or dead-reckoned."""


class _Event(NamedTuple):
    kind: str
    uid: str
    how: str
    stale: float
    reading: Reading
    callsign: str
    is_device: bool
    """Whether it has an address or a program's version, as only a device's own report does."""
    source: str
    """Of the position, such as GPS or USER."""
    detail: Element


def read_event(datagram: bytes, device: str, now: float) -> Reading | None:
    event = (_from_protobuf if datagram.startswith(_PROTOBUF) else _from_xml)(datagram)
    # Only an "atom" is a thing at a place. The base's own echo of the team must not lead the fleet.
    if not event.kind.startswith("a-") or event.uid.startswith(OUR_UIDS):
        return None
    check_device(device, event.callsign, event.uid)
    reading = event.reading
    if reading[:2] == (0, 0):
        raise Refused(NO_FIX)
    if _is_marker(event, device):
        raise Refused(f"a marker on the map is called {device!r:.60}, and is not followed")
    if event.source.upper() == "USER" or event.how.startswith(_NOT_MEASURED):
        raise Refused(f"{NO_FIX}: its position was set by hand or worked out, not measured")
    if event.stale < now:
        raise Refused("the team's fix is past its stale time by this computer's clock")
    unknown = reading.error == UNKNOWN or isnan(reading.error)
    return reading._replace(error=0.0) if unknown else reading


def _is_marker(event: _Event, device: str) -> bool:
    # TAK's programs may call their own position "h-e", a person's estimate, whatever its source.
    if event.how.startswith("h") and not (event.how == "h-e" and event.is_device):
        return True
    if event.uid == device:
        return False  # A gateway may pass a tracker's position on, and name itself as its maker.
    makers = [*event.detail.findall("link[@relation='p-p']"), *event.detail.findall("creator")]
    kept = event.detail.find("archive") is not None and not event.is_device
    by_another = any(maker.get("uid") != event.uid for maker in makers)
    return kept or by_another or not (event.is_device or event.kind.startswith(_FRIENDLY))


def _from_xml(datagram: bytes) -> _Event:
    try:
        event = fromstring(datagram.strip(b"\0 \t\r\n"), forbid_dtd=True)
    except DefusedXmlException:
        raise Refused("an event declares a DTD, and is not read") from None
    point, stale = event.find("point").attrib, event.get("stale")
    sent = event.attrib["time"]
    # A position that is sent again keeps its start.
    time = min(seconds_from_iso(sent), seconds_from_iso(event.get("start") or sent))
    return _event(
        event.attrib["type"],
        event.attrib["uid"],
        event.get("how", ""),
        seconds_from_iso(stale) if stale else inf,
        Reading(float(point["lat"]), float(point["lon"]), time, float(point.get("ce", 0))),
        next(iter(event.findall("detail")), Element("detail")),
    )


def _from_protobuf(datagram: bytes) -> _Event:
    from takproto import parse_mesh  # type: ignore[import-untyped, unused-ignore]

    event = parse_mesh(datagram).cotEvent
    time = min(event.sendTime, event.startTime or event.sendTime) / 1000
    # Details that have no field of their own, or do not fit it, come as XML.
    detail = fromstring(f"<detail>{event.detail.xmlDetail}</detail>", forbid_dtd=True)
    reading, fields = Reading(event.lat, event.lon, time, event.ce), event.detail
    read = _event(event.type, event.uid, event.how, event.staleTime / 1000 or inf, reading, detail)
    return read._replace(
        callsign=fields.contact.callsign or read.callsign,
        is_device=bool(fields.contact.endpoint or fields.takv.platform or read.is_device),
        source=fields.precisionLocation.geopointsrc or read.source,
    )


def _event(kind: str, uid: str, how: str, stale: float, fix: Reading, detail: Element) -> _Event:
    def said(tag: str, key: str) -> str:
        return next((element.get(key, "") for element in detail.findall(tag)), "")

    is_device = bool(said("contact", "endpoint") or said("takv", "platform"))
    callsign, source = said("contact", "callsign"), said("precisionlocation", "geopointsrc")
    return _Event(kind, uid, how, stale, fix, callsign, is_device, source, detail)
