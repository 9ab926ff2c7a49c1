"""Each protocol's messages, through the gate."""

import json
import math

import pytest
from team.devices import PLACE, event, gga, rmc, traccar, utc

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.team import cot, gpsd, nmea, osmand
from lifeline_ros.team.reading import Gate, Reading, Refused

NOW = 1_800_000_000.0
THEN = NOW - 2
ON_MAP = pytest.approx((38.7, 55.6), abs=0.1)


def gate():
    return Gate(MapFrame(46, 8), max_age=15, max_error=50)


def by_nmea(line):
    return nmea.Sentences().read(line, NOW)


def by_gpsd(**fields):
    report = {"class": "TPV", "device": "/dev/a", "mode": 3, "lat": PLACE[0], "lon": PLACE[1]}
    reports = gpsd.Reports("/dev/a")
    assert reports.read(json.dumps(report | {"time": utc(THEN - 1)}).encode(), NOW) is None
    return reports.read(json.dumps(report | {"time": utc(THEN)} | fields).encode(), NOW)


def by_xml(when=THEN, device="Rope 1", **fields):
    return cot.read_event(event(when, **fields), device, NOW)


def by_protobuf(when=THEN, device="Rope 1", **fields):
    takproto = pytest.importorskip("takproto")
    return cot.read_event(bytes(takproto.xml2proto(event(when, **fields))), device, NOW)


def by_query(rest=f"timestamp={THEN:.0f}", who="id=4711", place="lat=46.0005&lon=8.0005"):
    return osmand.read_request(f"{who}&{place}&{rest}".encode(), "4711", NOW)


def by_json(when=THEN, **fields):
    return osmand.read_request(traccar(when, **fields), "4711", NOW)


def by_json_with(**fields):
    document = json.loads(traccar(THEN))
    document["location"] |= fields
    return osmand.read_request(json.dumps(document).encode(), "4711", NOW)


@pytest.mark.parametrize(
    "read",
    [
        lambda: by_nmea(gga(THEN)),
        lambda: by_nmea(rmc(THEN)),
        lambda: by_nmea(rmc(THEN - 1024 * 7 * 86_400)),
        by_gpsd,
        lambda: by_gpsd(mode=2, eph=17.1),
        by_xml,
        lambda: by_xml(device="ANDROID-1", ce="9999999.0"),
        lambda: cot.read_event(b"\n" + event(THEN) + b"\0", "Rope 1", NOW),
        by_protobuf,
        lambda: by_protobuf(device="ANDROID-1", ce=9999999),
        by_query,
        lambda: by_query(f"timestamp={THEN * 1000:.0f}&hdop=16.0", who="deviceid=4711"),
        lambda: by_query("timestamp=2027-01-15+07%3A59%3A58", place="location=46.0005,8.0005"),
        lambda: by_query("timestamp=2027-01-15T09:29:58.0%2B0130&valid=true"),
        lambda: by_query("timestamp=2027-01-15T09:29:58+01:30&accuracy=&uptime=12&hdop=-1"),
        lambda: by_query(f"TIME={THEN}&acc=8&fix=3d", place="latitude=46.0005&longitude=8.0005"),
        lambda: by_query(f"timestamp={THEN}&time=075958&status=0&sat=0"),
        by_json,
        lambda: by_json_with(age=1500, mock=False, odometer=0),
    ],
)
def test_a_good_fix_gives_its_age_and_place(read):
    assert gate().admit(read(), NOW) == (2, ON_MAP)


@pytest.mark.parametrize(
    ("read", "reason"),
    [
        (lambda: by_nmea(gga(NOW - 600)), "600 s old"),
        (lambda: by_gpsd(time=utc(NOW - 600)), "600 s old"),
        (lambda: by_xml(NOW - 600, life=900), "600 s old"),
        (lambda: by_protobuf(NOW - 600, life=900), "600 s old"),
        (lambda: by_query(f"timestamp={NOW - 600}"), "600 s old"),
        (lambda: by_json(NOW - 600), "600 s old"),
        (lambda: by_json(NOW + 600), "600 s in the future"),
        (lambda: by_query("timestamp=nan"), "has the time 'nan'"),
        (lambda: by_xml(life=1), "stale time"),
        (lambda: by_protobuf(life=1), "stale time"),
        (lambda: by_nmea(gga(THEN, hdop=20)), "100 m off"),
        (lambda: by_gpsd(epy=1000), "500 m off"),
        (lambda: by_xml(ce=500), "500 m off"),
        (lambda: by_protobuf(ce=500), "500 m off"),
        (lambda: by_query("accuracy=500&hdop=1"), "500 m off"),
        (lambda: by_query("hdop=500"), "500 m off"),
        (lambda: by_json(accuracy=500), "500 m off"),
        (lambda: by_nmea(gga(THEN, quality=0)), "no fix"),
        (lambda: by_nmea(gga(THEN, quality=6)), "no fix"),
        (lambda: by_nmea(rmc(THEN, "V")), "no fix"),
        (lambda: by_gpsd(mode=1), "no fix"),
        (lambda: by_gpsd(status=5), "no fix"),
        (lambda: by_query("valid=false"), "no fix"),
        (lambda: by_query(place="batt=80"), "no fix"),
        (lambda: by_query(place="lat=0&lon=0"), "no fix"),
        (lambda: by_query(place="lat=8&lon=46"), "1,000 km"),
        (lambda: by_query(place="y=46&x=8"), "does not send it as lat and lon"),
        (lambda: by_query(f"time={(NOW - 600) * 1000:.0f}"), "600 s old"),
        (lambda: by_query(f"timestamp={NOW}&fixTime={utc(NOW - 600)}"), "600 s old"),
        (lambda: by_query(f"tst={NOW - 600}"), "600 s old"),
        (lambda: by_query(f"timestamp={NOW}&age=600"), "600 s old"),
        (lambda: by_query("time=half+past+two"), "has the time 'half past two'"),
        (lambda: by_query("acc=500"), "500 m off"),
        (lambda: by_query("accuracy=5&horizontal_accuracy=500"), "500 m off"),
        (lambda: by_query("accuracy={3}"), "accuracy=.*, which is no number"),
        (lambda: by_query("accuracy=-1"), "no fix"),
        (lambda: by_json(accuracy=-1), "no fix"),
        (lambda: by_json_with(age=600_000), "600 s old"),
        (lambda: by_json_with(mock=True), "no fix"),
        (lambda: by_json_with(valid=False), "no fix"),
        (lambda: by_query("Valid=0&valid=1"), "no fix"),
        (lambda: by_query("status=V"), "no fix"),
        (lambda: by_query("fix=none"), "no fix"),
        (lambda: by_query("fix_type=1"), "no fix"),
        (lambda: by_xml(ce=-1), "no fix"),
        (lambda: by_query(place="lat=nan&lon=8"), "not a place"),
        (lambda: Reading(46, math.inf, NOW), "not a place"),
        (lambda: by_gpsd(device="/dev/b"), "'/dev/b' is not the team's"),
        (lambda: by_xml(callsign="Rope 2"), "'Rope 2' or 'ANDROID-1' is not the team's"),
        (lambda: by_protobuf(callsign="Rope 2"), "'Rope 2' or 'ANDROID-1' is not the team's"),
        (lambda: by_query(who="id=4712"), "'4712' is not the team's"),
        (lambda: by_query(who=""), "a nameless device"),
        (lambda: by_json(device="4712"), "'4712' is not the team's"),
    ],
)
def test_a_stale_poor_void_or_foreign_fix_is_refused_with_its_reason(read, reason):
    with pytest.raises(Refused, match=reason):
        gate().admit(read(), NOW)


@pytest.mark.parametrize("read", [by_xml, by_protobuf])
def test_a_chat_and_the_base_s_own_echo_are_not_positions(read):
    assert read(kind="b-t-f") is None
    assert read(uid="lifeline-1-team") is None


def test_a_fix_passes_once_and_in_order_unless_the_clock_is_set_back():
    one = gate()
    times = [(NOW, NOW), (NOW, NOW + 1), (NOW - 1, NOW + 2), (NOW + 3, NOW + 3), (1000, 1000)]
    passed = [bool(one.admit(Reading(*PLACE, time), now)) for time, now in times]
    assert passed == [True, False, False, True, True]


def test_a_sentence_without_a_rating_does_not_let_a_poor_fix_through():
    sentences = nmea.Sentences()
    sentences.read(gga(NOW, hdop=20), NOW)
    assert sentences.read(rmc(NOW + 1), NOW + 1) is None
    assert sentences.read(rmc(NOW + 60), NOW + 60)


@pytest.mark.parametrize("offset", [-1, 1])
def test_a_time_of_day_is_dated_across_midnight(offset):
    midnight = NOW - NOW % 86_400
    assert (
        nmea.Sentences().read(gga(midnight + offset), midnight - offset).time == midnight + offset
    )


def test_gpsd_s_report_counts_only_if_the_sentences_before_it_were_heard_and_valid():
    def report(when):
        fix = {"class": "TPV", "mode": 3, "lat": PLACE[0], "lon": PLACE[1], "time": utc(when)}
        return reports.read(json.dumps(fix).encode(), NOW)

    reports = gpsd.Reports("")
    assert [report(THEN - 2), report(THEN - 2)] == [None, None]
    reports.read(rmc(THEN - 1, "V"), NOW)
    with pytest.raises(Refused, match="no fix"):
        report(THEN - 1)
    reports.read(rmc(THEN), NOW)
    assert report(THEN)[:2] == PLACE


OWN = '<contact endpoint="*:-1:stcp" callsign="Rope 1"/>'
NAMED = '<contact callsign="Rope 1"/>'
PARENT = '<link uid="ANDROID-2" type="a-f-G-U-C" relation="p-p"/>'


@pytest.mark.parametrize("as_protobuf", [False, True])
@pytest.mark.parametrize(
    ("kind", "how", "detail", "device", "reason"),
    [
        ("a-f-G-U-C", "m-g", NAMED, "Rope 1", None),
        ("a-f-G-U-C", "h-e", OWN + '<precisionlocation geopointsrc="GPS"/>', "Rope 1", None),
        ("a-n-G", "m-g", NAMED + PARENT, "ANDROID-1", None),
        ("a-u-G", "h-g-i-g-o", NAMED + PARENT, "Rope 1", "a marker"),
        ("a-f-G-U-C", "h-g-i-g-o", NAMED, "Rope 1", "a marker"),
        ("a-f-G-U-C", "h-g-i-g-o", OWN, "ANDROID-1", "a marker"),
        ("a-f-G-U-C", "h-e", NAMED, "Rope 1", "a marker"),
        ("a-f-G-U-C", "m-g", NAMED + PARENT, "Rope 1", "a marker"),
        ("a-f-G-U-C", "m-g", NAMED + "<archive/>", "Rope 1", "a marker"),
        ("a-h-G", "m-g", NAMED, "Rope 1", "a marker"),
        ("a-f-G-U-C", "h-e", OWN + '<precisionlocation geopointsrc="USER"/>', "Rope 1", "by hand"),
        ("a-f-G-U-C", "m-s", OWN, "Rope 1", "not measured"),
    ],
)
def test_only_a_device_s_own_measured_position_is_followed(
    kind, how, detail, device, reason, as_protobuf
):
    head = event(THEN, kind=kind).decode().replace("m-g", how).partition("<detail>")[0]
    datagram = f"{head}<detail>{detail}</detail></event>".encode()
    if as_protobuf:
        message = pytest.importorskip("takproto").parse_mesh(
            pytest.importorskip("takproto").xml2proto(datagram)
        )
        message.cotEvent.detail.Clear()
        message.cotEvent.detail.xmlDetail = detail
        datagram = b"\xbf\x01\xbf" + message.SerializeToString()
    if reason is None:
        assert gate().admit(cot.read_event(datagram, device, NOW), NOW) == (2, ON_MAP)
    else:
        with pytest.raises(Refused, match=reason):
            cot.read_event(datagram, device, NOW)


def test_the_callsign_of_a_contact_with_a_phone_number_is_found_in_the_protobuf_s_xml():
    takproto = pytest.importorskip("takproto")
    message = takproto.parse_mesh(takproto.xml2proto(event(THEN)))
    message.cotEvent.detail.Clear()
    contact = '<contact endpoint="*:-1:stcp" callsign="Rope 1" phone="+41 00 000 00 00"/>'
    message.cotEvent.detail.xmlDetail = contact
    reading = cot.read_event(b"\xbf\x01\xbf" + message.SerializeToString(), "Rope 1", NOW)
    assert gate().admit(reading, NOW) == (2, ON_MAP)
