"""Cursor on Target going out: the base, the team, the drones and the alarms, for rescuers' maps."""

from math import isfinite
from xml.etree.ElementTree import Element, SubElement, tostring

from lifeline_ros.core.messages.beacon import Mode, Phase
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.team.cot import OUR_UIDS, UNKNOWN
from lifeline_ros.team.reading import iso_from_seconds

_INSTALLATION, _GROUND_UNIT, _ROTARY_DRONE = "a-f-G-I", "a-f-G-U", "a-f-A-M-H-Q"
_ALERT, _ALERT_OVER = "b-a-o-tbl", "b-a-o-can"


class Picture:
    def __init__(self, rules: Rules, frame: MapFrame) -> None:
        self._rules, self._frame = rules, frame
        self._cancels_left = 0

    def events(self, report: Report, utc: float) -> list[bytes]:
        """Once a tick. Each event has its own news's time, so a map shows silence as stale."""
        mode = f"mode {report.mode.name.lower()}"
        events = [self._event("base", _INSTALLATION, BASE, utc, "Lifeline base", mode)]
        if team := report.team:
            measured = utc - report.time + team.time
            events.append(self._event("team", _GROUND_UNIT, team.position, measured, "Team", ""))
        for drone in report.drones:
            x, y, z = drone.position
            # A parked one goes out too, or it would stay on the map as a drone lost in the air.
            state = "on the ground" if drone.phase is Phase.PARKED else f"{z:.0f} m above the base"
            if isfinite(drone.flight_left):
                state += f", {drone.flight_left / 60:.0f} min of flight left"
            heard = utc - report.time + drone.beat * self._rules.beat
            name = f"airframe-{drone.airframe}"
            events.append(self._event(name, _ROTARY_DRONE, (x, y), heard, drone.name, state))
        return [
            tostring(event, "utf-8", xml_declaration=True)
            for event in self._alert(report, utc) + events
        ]

    def _alert(self, report: Report, utc: float) -> list[Element]:
        """One for all alarms, since each rings. It is at the base: the team is not in distress."""
        alarms = "; ".join(
            f"{check.name}: {check.message}"
            for check in report.checks
            # Other stale checks only follow from `contact`.
            if check.level is Level.ERROR
            or (check.level is Level.STALE and check.name in ("contact", "team"))
        )
        # While computers are still being switched on, silence is no emergency.
        if report.mode is Mode.IDLE and all(d.phase is Phase.PARKED for d in report.drones):
            alarms = ""
        if not alarms and not self._cancels_left:
            return []
        # A datagram may be lost, so the end of an alert is repeated.
        self._cancels_left = FRESH_TICKS if alarms else self._cancels_left - 1
        title = f"Lifeline: {alarms or 'alarm over'}"
        event = self._event(
            "alarm", _ALERT if alarms else _ALERT_OVER, BASE, utc, title[:80], alarms[:600]
        )
        detail = event[-1]
        SubElement(detail, "link", uid=self._uid("base"), type=_INSTALLATION, relation="p-p")
        state = {"type": "911 Alert"} if alarms else {"cancel": "true"}
        SubElement(detail, "emergency", state).text = "Lifeline base"
        return [event]

    def _uid(self, name: str) -> str:
        return f"{OUR_UIDS}{self._rules.settings.fleet_id}-{name}"

    def _event(
        self, name: str, kind: str, place: Point, time: float, callsign: str, remarks: str
    ) -> Element:
        start = iso_from_seconds(time)
        stale = iso_from_seconds(time + FRESH_TICKS * self._rules.settings.tick)
        event = Element("event", version="2.0", uid=self._uid(name), type=kind, how="m-g")
        event.attrib |= {"time": start, "start": start, "stale": stale}
        latitude, longitude = self._frame.wgs84_from_map(*place)
        # Its height is above the ellipsoid, and the fleet knows only the height above the sea.
        unknown = dict.fromkeys(("hae", "ce", "le"), str(UNKNOWN))
        SubElement(event, "point", {"lat": f"{latitude:.7f}", "lon": f"{longitude:.7f}"} | unknown)
        detail = SubElement(event, "detail")
        SubElement(detail, "contact", callsign=callsign)
        SubElement(detail, "remarks").text = remarks
        return event
