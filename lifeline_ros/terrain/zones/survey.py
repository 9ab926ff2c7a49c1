"""Which of a file's zones lie near the base, and how each is taken.

Every zone of `no_fly` is kept out of. In `geofence`, drones stay inside each zone that holds the
base and keep out of the others. Where the file states the opposite of that, the start is refused.
"""

from collections.abc import Iterator
from math import hypot
from typing import NamedTuple

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.grid import Floats, direction
from lifeline_ros.terrain.zones.outline import REACH, Window, holds_base, nearest
from lifeline_ros.terrain.zones.shape import Part, Rule, Shape, called

MOST_OUTLINE = 20_000_000.0
"""Metres of outline about the base, which is what the time to lay the zones out grows with."""
MOST_CORNERS = 1_000_000
MANY, ELSEWHERE = 20, 50_000.0
"""A file with so many zones that far away is a region's list, and not one mission's fence."""
ASTRAY = 200_000.0
"""Metres from the base beyond which a mission's own zone is taken for a mistake."""
Ring = tuple[Point, ...]


class Zone(NamedTuple):
    name: str
    rings: tuple[Ring, ...]
    """In the `map` frame, each closed: the outline, and then its holes."""
    keep_out: bool
    setting: str = "geofence"
    why: str = ""
    edge: Point = BASE
    """The point of its rings that is nearest to the base."""

    @property
    def taken(self) -> str:
        """How it was taken, in words for the user."""
        return "keep out" if self.keep_out else "stay inside"

    @property
    def where(self) -> str:
        if hypot(*self.edge) > REACH - 1000:
            return f"its edge is over {(REACH - 1000) / 1000:.0f} km away"
        return f"its edge is {direction(self.edge)} of the base"


class Remark(NamedTuple):
    """On something in a file that is not taken as a zone."""

    text: str
    distance: float = 0.0


class _Placed(NamedTuple):
    part: Part
    rings: list[Floats]
    has_base: bool


class Survey:
    """One file's shapes, seen from the base."""

    def __init__(self, base: MapFrame, setting: str, shapes: list[Shape]) -> None:
        self._window, self._setting = Window(base), setting
        self._outline, self._corners = 0.0, 0
        self.remarks: list[Remark] = []
        self._gaps = [
            (shape, [(p, self._window.gap(p)) for p in shape.parts if any(map(len, p.rings))])
            for shape in shapes
        ]
        self._areas = [
            (shape, part, gap)
            for shape, parts in self._gaps
            for part, gap in parts
            if self._is_zone(part)
        ]
        unstated = (gap for shape, _, gap in self._areas if shape.statement is None)
        self._is_list = sum(gap > ELSEWHERE for gap in unstated) >= MANY

    def zones(self) -> Iterator[Zone]:
        if not self._areas:
            raise InputError("has no polygon or circle: draw areas, not points or open lines")
        self._check_place()
        for shape, parts in self._gaps:
            near = [(part, gap) for part, gap in parts if gap <= 1.5 * REACH]
            placed = [self._place(shape, part) for part, _ in near if self._is_zone(part)]
            if any(self._is_zone(part) for part, _ in parts):
                yield from self._taken(shape, [each for each in placed if each.rings])
            elif near:
                kind = "an open line" if near[0][0].is_line else "a point with no radius"
                name = called(shape.name) if shape.name else "a mark with no name"
                self.remarks.append(Remark(f"{name} is {kind}, so it is no zone", near[0][1]))
        if empty := [shape.name for shape, parts in self._gaps if not parts]:
            text = f"entries with no outline: {len(empty):,}, the first {called(empty[0])}"
            self.remarks.append(Remark(text))

    def _is_zone(self, part: Part) -> bool:
        """In `no_fly` a line is kept away from too: it may be a cable, or an outline left open."""
        if part.is_line:
            return self._setting == "no_fly" or _is_closed(part)
        return bool(part.radius) or not part.is_point

    def _check_place(self) -> None:
        """Zones that are all far away may be right, but may have their latitudes first."""
        shape, _, least = min(self._areas, key=lambda area: area[2])
        if least > ASTRAY or len(self._areas) < MANY:
            for each, part, gap in self._areas:
                swapped = part._replace(rings=tuple(ring[:, ::-1] for ring in part.rings))
                if gap > ASTRAY and self._window.gap(swapped) < REACH:
                    raise InputError(
                        f"{called(each.name)} is {gap / 1000:,.0f} km from the base, but would be "
                        "beside it with its coordinates the other way round: longitude must come "
                        "first (in a .plan, latitude)"
                    )
        if least > REACH:
            text = f"its nearest zone, {called(shape.name)}, is about {least / 1000:,.0f} km away"
            text += ": check the file and the base's place"
            may_be_fence = self._setting == "geofence" and not (self._is_list or shape.statement)
            if least > ASTRAY and may_be_fence:
                raise InputError(f"{text}, or give a file of no-fly zones as no_fly")
            self.remarks.append(Remark(text))

    def _place(self, shape: Shape, part: Part) -> _Placed:
        window, degrees = self._window, list(filter(len, part.rings))
        if part.radius:
            degrees = [window.circle(part)]
        elif part.is_line and not _is_closed(part, gap=0.2):
            degrees = [np.vstack([degrees[0], degrees[0][::-1]])]
        elif len(set(map(tuple, degrees[0].tolist()))) < 3:
            raise InputError(f"{called(shape.name)} has fewer than three corners")
        cut = [ring for ring in map(window.ring, degrees) if len(ring)]
        self._outline += sum(map(window.length, cut))
        self._corners += sum(map(len, degrees))
        if self._outline > MOST_OUTLINE or self._corners > MOST_CORNERS:
            raise InputError(
                f"its zones near the base have over {MOST_OUTLINE / 1000:,.0f} km of outline or "
                f"{MOST_CORNERS:,} corners: simplify them, or export a smaller area"
            )
        rings = list(map(window.on_map, cut))
        return _Placed(part, rings, sum(map(holds_base, rings)) % 2 == 1)

    def _taken(self, shape: Shape, placed: list[_Placed]) -> Iterator[Zone]:
        rule, words = shape.statement or (None, "")
        name, has_base = called(shape.name), any(each.has_base for each in placed)
        if self._setting == "no_fly":
            if has_base:
                raise InputError(self._inside_no_fly(shape))
        elif rule is Rule.FREE:
            for each in placed:
                distance = 0.0 if each.has_base else hypot(*_edge(each.rings))
                self.remarks.append(Remark(f"{name} does not bind the fleet: {words}", distance))
            return
        elif rule is Rule.KEEP_OUT and has_base:
            raise InputError(self._inside_no_fly(shape))
        elif rule is Rule.STAY_INSIDE:
            if not has_base:
                raise InputError(
                    f"{name} is to be stayed inside ({words}), but the base is outside it: drones "
                    "stay inside all such areas at once, so join them into one that holds the base"
                )
            placed = [each for each in placed if each.has_base]
        elif has_base and self._is_list:
            raise InputError(
                f"the base is inside {name}, in what looks like a region's list of no-fly zones. "
                "If it is the area to fly in, begin its name with 'Keep in'"
            )
        for each in placed:
            rings = tuple(tuple(map(tuple, ring.round(2).tolist())) for ring in each.rings)
            why = self._why(shape, each)
            yield Zone(shape.name, rings, not each.has_base, self._setting, why, _edge(each.rings))

    def _inside_no_fly(self, shape: Shape) -> str:
        rule, words = shape.statement or (None, "")
        inside = f"the base is inside {called(shape.name)}"
        if rule in (Rule.STAY_INSIDE, Rule.FREE):
            return f"{inside}, and every zone of no_fly is kept out of. As {words}, use geofence"
        reason = f" ({words})" if words else ""
        limits = " It is taken to hold at every height and time." * shape.is_limited
        return (
            f"{inside}, a no-fly zone{reason}.{limits} Move the base, or, if you have leave to fly "
            "there, take that zone out of the file"
        )

    def _why(self, shape: Shape, placed: _Placed) -> str:
        (rule, words), (part, rings, has_base) = shape.statement or (None, ""), placed
        reasons = []
        if part.radius:
            reasons.append(f"a circle of {part.radius:,.0f} m radius")
        elif part.is_line:
            closed = "a closed line" if _is_closed(part) else "a line, closed across its gap"
            reasons.append(closed if _is_closed(part, gap=0.2) else "a line, which is not crossed")
        if len(rings) > 1:
            reasons.append("with a hole" if len(rings) == 2 else f"with {len(rings) - 1} holes")
        if self._setting == "no_fly":
            although = f", although {words}" if rule and rule is not Rule.KEEP_OUT else ""
            reasons.append(words if rule is Rule.KEEP_OUT else f"as all in no_fly{although}")
        elif has_base and not rule:
            other = "a walk, delete it" if part.is_line else "a no-fly zone, give it as no_fly"
            reasons.append(f"since it holds the base; if it is {other}")
        else:
            reasons.append(words or "it does not hold the base")
        if shape.is_limited:
            reasons.append("taken to hold at every height and time")
        return ", ".join(reasons)


def _is_closed(line: Part, gap: float = 0.0) -> bool:
    """Whether its ends are no farther apart than that share of its length."""
    (ring,) = line.rings
    length = np.hypot(*np.diff(ring, axis=0).T).sum()
    return len(ring) > 3 and bool(hypot(*(ring[0] - ring[-1])) <= gap * length)


def _edge(rings: list[Floats]) -> Point:
    x, y = min((nearest(ring) for ring in rings), key=lambda point: hypot(*point))
    return float(x), float(y)
