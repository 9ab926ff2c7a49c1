"""What the rescuers' maps are sent, as XML and as takproto reads it."""

from xml.etree.ElementTree import fromstring

import pytest
from team.devices import PLACE

from lifeline_ros.core.messages.beacon import Beacon, Mode, Phase
from lifeline_ros.core.monitor.machine import Fix, Monitor
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import settings_from
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.team.picture import Picture

RULES = Rules(settings_from({}))
UTC = 1_800_000_000
QUIET = Monitor(RULES).check(100)._replace(checks=[Check("reach", Level.WARN, "leashed")])


@pytest.fixture
def picture():
    return Picture(RULES, MapFrame(46, 8))


def test_each_thing_is_at_its_place_and_goes_stale_from_its_last_news(picture):
    takproto = pytest.importorskip("takproto")
    drones = [
        Beacon(0, 100, (38.7, 55.6, 40), Phase.OUTBOUND, flight_left=600),
        Beacon(1, 40, (0, 0, 30), Phase.HOMEBOUND),
    ]
    report = QUIET._replace(drones=drones, team=Fix(98, (38.7, 55.6)))
    events = [takproto.parse_proto(each).cotEvent for each in picture.events(report, UTC)]
    assert [(e.uid, e.type, e.staleTime / 1000 - UTC) for e in events] == [
        ("lifeline-1-base", "a-f-G-I", 15),
        ("lifeline-1-team", "a-f-G-U", 13),
        ("lifeline-1-airframe-0", "a-f-A-M-H-Q", 15),
        ("lifeline-1-airframe-1", "a-f-A-M-H-Q", -45),
    ]
    for event in events[1:3]:
        assert (event.lat, event.lon) == pytest.approx(PLACE, abs=1e-6)
    assert "40 m above the base, 10 min of flight left" in events[2].detail.xmlDetail


def test_alarms_are_one_alert_whose_text_stays_text_and_whose_end_is_repeated(picture):
    checks = [
        Check("vehicles", Level.ERROR, '<b a="1"> & é'),
        Check("path", Level.STALE, "no news"),
        Check("team", Level.STALE, "stopped"),
    ]
    reports = [
        QUIET._replace(checks=checks),
        QUIET._replace(checks=checks, mode=Mode.FOLLOW),
        *[QUIET] * 4,
    ]
    firsts = [fromstring(picture.events(report, UTC)[0]) for report in reports]
    kinds = ["a-f-G-I", "b-a-o-tbl", *["b-a-o-can"] * 3, "a-f-G-I"]
    assert [event.get("type") for event in firsts] == kinds
    assert firsts[1].findtext("detail/remarks") == 'vehicles: <b a="1"> & é; team: stopped'
    assert firsts[2].get("uid") == firsts[1].get("uid")
    assert firsts[2].find("detail/emergency").get("cancel") == "true"
