"""The drones and the chain, as shapes."""

from collections import defaultdict
from collections.abc import Iterator
from math import atan2, cos, hypot, sin

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Phase
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.views import scene_shapes as shapes
from lifeline_ros.views.legend import State, state_of
from lifeline_ros.views.scene_shapes import Colour, Shape, between, on_ground, ring

_COLOURS = {
    State.COMPANION: shapes.CYAN,
    State.RELAY: shapes.WHITE,
    State.LIT: shapes.YELLOW,
    State.OUTBOUND: shapes.BLUE,
    State.HOMEBOUND: shapes.VIOLET,
    State.PARKED: shapes.DIM,
    State.SILENT: shapes.GREY,
    State.LOST: shapes.RED,
}


def weakest_link(report: Report) -> tuple[float, Beacon | None, Beacon] | None:
    """None also when part of the chain is silent, since any of those links may be weaker."""
    if not report.links or any(outer.airframe in report.silent for _, _, outer in report.links):
        return None
    return min(report.links, key=lambda link: link[0])


class FleetPicture:
    def __init__(self, report: Report, rules: Rules, unit: float) -> None:
        self._report, self._rules, self._unit = report, rules, unit
        self.states = [(drone, state_of(drone, report, rules)) for drone in report.drones]
        # Identifiers go on one side of the line and words on the other, whatever its heading.
        x, y, _ = report.links[-1][2].position if report.links else (1.0, 0.0, 0.0)
        heading = atan2(y, x) if x >= 0 else atan2(-y, -x)
        self._side = -sin(heading), cos(heading)
        # On a long line the links are short, and must still show between the drones.
        self._link = rules.zones.Dp / unit

    def shapes(self) -> Iterator[Shape]:
        yield from self._ranges()
        yield from self._chain()
        yield from self._drones()
        yield from self._labels()

    def beside(self, point: Vec3, units: float, text: str) -> Vec3:
        """Where to centre `text`, this far to the line's northern side; negative is southern."""
        east, north = self._side
        away = self._unit * (abs(units) + 0.7 * len(text) * abs(east)) * (1 if units > 0 else -1)
        return point[0] + away * east, point[1] + away * north, point[2]

    def _chain(self) -> Iterator[Shape]:
        report = self._report
        bands: dict[tuple[str, Colour], list[Vec3]] = defaultdict(list)
        for margin, inner, outer in report.links:
            ends = inner.position if inner else ZERO, outer.position
            if (inner.airframe if inner else BASE_STATION) in report.silent:
                bands["unknown", shapes.GREY] += shapes.dashes(*ends)
            elif outer.airframe in report.silent:
                bands["broken", shapes.RED] += shapes.dashes(*ends)
            else:
                bands[self._band(margin)] += shapes.dashes(*ends) if margin < 0 else ends
        for (name, colour), points in bands.items():
            yield Shape("lines", "chain", name, colour, 0.55, tuple(points))
        if weakest := weakest_link(report):
            margin, inner, outer = weakest
            middle = between(inner.position if inner else ZERO, outer.position, 0.5)
            text = f"BROKEN by {-margin:.0f} m" if margin < 0 else f"weakest: {margin:.0f} m"
            colour, tip = self._band(margin)[1], self.beside(middle, 7, "")
            yield Shape("lines", "weakest", "pointer", colour, 0.15, (middle, tip))
            yield Shape(
                "label", "weakest", "text", colour, 3.2, (self.beside(tip, 2.5, text),), text
            )

    def _band(self, margin: float) -> tuple[str, Colour]:
        s = self._rules.settings
        if margin < 0:
            return "broken", shapes.RED
        if margin < s.position_error:
            return "thin", shapes.ORANGE
        if margin < s.position_error + s.step:
            return "taut", shapes.LIME
        return "sound", shapes.GREEN

    def _ranges(self) -> Iterator[Shape]:
        zones, radio = self._rules.zones, self._rules.settings.radio_range
        heard = (State.COMPANION, State.RELAY, State.LIT)
        line = [drone.position for drone, state in self.states if state in heard]
        ends = [ZERO, *(d.position for d, state in self.states if state is State.COMPANION)]
        reach = tuple(point for end in ends for point in ring(on_ground(end), radio, 64))
        yield Shape("lines", "ranges", "radio", shapes.DIM, 0.18, reach)
        # Rings that a drone's own dot would cover are most of the cost of a long line.
        radii = [radius for radius in (zones.D, zones.danger) if radius > 2 * self._unit]
        near = tuple(point for at in line for radius in radii for point in ring(at, radius))
        yield Shape("lines", "zones", "near", shapes.DIM, 0.1, near)

    def _drones(self) -> Iterator[Shape]:
        unit = self._unit
        dots: dict[State, list[Vec3]] = defaultdict(list)
        marks: dict[State, list[Vec3]] = defaultdict(list)
        stems: list[Vec3] = []
        for drone, state in self.states:
            at = drone.position
            if state is State.LOST:
                marks[state] += shapes.cross(on_ground(at), 1.4 * unit)
                continue
            dots[state].append(at)
            stems += at, on_ground(at)
            if state is State.LIT:
                marks[state] += ring(at, min(2.2, self._link / 2) * unit)
            elif state is State.HOMEBOUND:
                marks[state] += self._arrow(at, self._rules.pads[drone.airframe])
        yield Shape("lines", "drones", "heights", shapes.DIM, 0.1, tuple(stems))
        for state, points in dots.items():
            size = min(2.2, self._link / 2.5) * _EMPHASIS.get(state, 1.0)
            yield Shape("dots", "drones", state.words, _COLOURS[state], size, tuple(points))
        for state, points in marks.items():
            yield Shape(
                "lines", "drones", f"{state.words} mark", _COLOURS[state], 0.3, tuple(points)
            )

    def _arrow(self, at: Vec3, pad: tuple[float, float]) -> tuple[Vec3, ...]:
        east, north = pad[0] - at[0], pad[1] - at[1]
        if hypot(east, north) < 3 * self._unit:
            return ()
        heading = atan2(north, east)
        corners = ((2.4, heading - 0.6), (3.4, heading), (2.4, heading + 0.6))
        return shapes.path(
            (at[0] + r * self._unit * cos(a), at[1] + r * self._unit * sin(a), at[2])
            for r, a in corners
        )

    def _labels(self) -> Iterator[Shape]:
        """Outward from the base. A word is left out where it would cover another."""
        taken: list[Vec3] = []
        for drone, state in sorted(self.states, key=lambda pair: hypot(*pair[0].position)):
            if drone.phase is Phase.PARKED:
                continue
            at = on_ground(drone.position) if state is State.LOST else drone.position
            name, colour, role = f"airframe {drone.airframe}", _COLOURS[state], drone.live_role
            if role and state is not State.LOST:
                text = f"{role.robot.identifier}{'?' * (state is State.SILENT)}"
                place, size = self.beside(at, 3.4, text), min(3.4, 0.75 * self._link)
                yield Shape("label", "identifiers", name, colour, size, (place,), text)
            word = _WORDS.get(state, "")
            place = self.beside(at, -4, word)
            if word and not any(self._overlap(place, other) for other in taken):
                taken.append(place)
                yield Shape("label", "states", name, colour, 3.0, (place,), word)

    def _overlap(self, a: Vec3, b: Vec3) -> bool:
        return abs(a[0] - b[0]) < 9 * self._unit and abs(a[1] - b[1]) < 3 * self._unit


_EMPHASIS = {State.COMPANION: 1.3, State.HOMEBOUND: 1.1, State.PARKED: 0.6}
_WORDS = {State.LIT: "lit", State.HOMEBOUND: "home", State.SILENT: "silent", State.LOST: "lost"}
