"""How far out the spare batteries let the companion go.

On any ground, no post may move outward so fast that its relief would come too late. The two rules
here differ in what they do when the spares run short. On flat ground the line is simply drawn in.
Over terrain, a little farther is often a long climb, and a place a little nearer may still see the
team, so the line is lengthened and shortened by degrees.
"""

from collections import deque
from functools import partial
from math import inf
from typing import NamedTuple, Protocol

from lifeline_ros.core.batteries.packs import Outlook
from lifeline_ros.core.batteries.schedule import Need, spares_last
from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.prices import Prices
from lifeline_ros.paper.model import BASE, COMPANION, Point

RESERVE_KEPT = 0.75
"""The share of `reserve` that a post may not spend on moving outward."""
RESERVE_NEEDED = 0.5
"""The share of it at which a drone leaves its post, relieved or not."""
DETOURS = 1.04
"""A relief's real way, over the straight one."""
LONGER_S, SHORTER_S = (100.0, 50.0, 25.0, 10.0), (0.0, -15.0, -40.0)
"""Over terrain the line is tried longer by these seconds of flight, and then shorter."""
IN_HAND = 6
"""Over terrain the line grows only while one spare in this many is not counted on."""
OVERDRAFT = 0.7
"""On flat ground, the share of a battery in which a line beyond its means must come in."""
MEMORY_TICKS = 24
"""Over terrain the smallest radius stands for this long, because reliefs fall due in bunches."""


class Stock(NamedTuple):
    """What the base knows of its batteries in one tick."""

    line: Line
    fleet: list[Beacon]
    wanted: list[Need]
    """Never empty."""
    ready: list[float]
    """Seconds until each spare is ready, in rising order."""
    packs: Outlook
    full: float
    """Seconds of hover on a full battery."""
    flight: float
    """What is left of that for a drone that must climb to the highest post."""
    prices: Prices


class Limit(NamedTuple):
    radius: float
    """An effective distance."""
    early_s: float = 0.0
    """Reliefs are called this much early, so that the companion can catch up with the team."""


class RadiusRule(Protocol):
    def limit(self, stock: Stock) -> Limit | None:
        """Once a tick. None if the line must be drawn in."""

    def new_post(self, extent: float) -> Point:
        """Where to price the post that one more relay adds to a line of this length."""

    def may_lengthen(self, stock: Stock, longer: list[Need]) -> bool:
        """Whether it is wise to have these posts, given that the spares last for now."""


class FlatRadius:
    def limit(self, stock: Stock) -> Limit | None:
        prices = stock.prices
        lasts = partial(spares_last, stock.wanted, stock.ready, stock.packs, stock.flight, prices)
        if not lasts():
            return None
        room, head = _room(stock), stock.line.get(COMPANION)
        if head and head[1].bound_for:
            # A line that hurries would be far beyond its means before it was told to turn back.
            longer = (seconds * prices.speed for seconds in LONGER_S)
            return Limit(_head_distance(stock) + min(room, next(filter(lasts, longer), 0.0)))
        is_tight = room < prices.speed * prices.settings.tick
        return Limit(_head_distance(stock) + room if is_tight else inf)

    def new_post(self, extent: float) -> Point:
        """The relay is added at the base, but every post moves out. In sum the far end is new."""
        return extent, 0.0

    def may_lengthen(self, stock: Stock, longer: list[Need]) -> bool:
        """Here a relay withdraws only when the whole line has come back to it. So one that the
        fleet cannot keep up for good is launched only if that takes a small part of a battery."""
        prices, places = stock.prices, [need.position for need in longer]
        needed = sum(prices.post(prices.distance(place), 0.0).airframes for place in places)
        back_s = prices.time_to_draw_in((max(map(prices.distance, places)) + prices.hop, 0.0))
        return needed <= len(stock.line) + len(stock.ready) or back_s < OVERDRAFT * stock.flight


class TerrainRadius:
    def __init__(self) -> None:
        self._radii: deque[float] = deque(maxlen=MEMORY_TICKS)

    def limit(self, stock: Stock) -> Limit | None:
        line, _, wanted, ready, packs, _, flight, prices = stock
        out, behind = _head_distance(stock), 0.0
        if COMPANION in line:
            behind = min(prices.distance(line[COMPANION][1].goal), prices.farthest(flight)) - out
        for seconds in (*LONGER_S, *SHORTER_S):
            spares = ready[len(ready) // IN_HAND :] if seconds > 0 else ready
            farther = seconds * prices.speed
            if spares_last(wanted, spares, packs, flight, prices, farther):
                self._radii.append(inf if seconds == LONGER_S[0] else out + farther)
                if (radius := min(self._radii)) <= 0:
                    return None
                early_s = 2 * max(min(behind, farther), 0) / prices.speed
                return Limit(min(radius, out + _room(stock)), early_s)
        return None

    def new_post(self, extent: float) -> Point:
        """`limit` has already allowed for the posts that move out."""
        return BASE

    def may_lengthen(self, stock: Stock, longer: list[Need]) -> bool:
        """Here a relay is bypassed as soon as it is not needed."""
        return True


def _head_distance(stock: Stock) -> float:
    return stock.prices.distance(min(stock.wanted, key=lambda need: need.identifier).position)


def _room(stock: Stock) -> float:
    """The metres by which every post could move out, and its relief still come in time.

    It is negative if a drone would have to leave before its relief came. The line then comes in to
    meet that relief.
    """
    prices, reserve = stock.prices, stock.prices.settings.reserve
    left = min(_left_at_landing(need, stock) for need in stock.wanted) - prices.time_to_hand_over
    spare_s = max(left - RESERVE_KEPT * reserve, 0) + min(left - RESERVE_NEEDED * reserve, 0)
    # Each metre is flown twice: by the relief going out, and by the tired drone coming home.
    return spare_s * prices.speed / 2


def _left_at_landing(need: Need, stock: Stock) -> float:
    """The battery with which this post's drone would land, if it were relieved at once."""
    prices = stock.prices
    arrival = prices.time_out(0) + prices.time_across(BASE, need.position)
    for relief in stock.fleet:
        if relief.relieves == need.identifier:
            way_s = prices.time_across(relief.claim.at[:2], need.position)
            climb = max(prices.time_out(0) - (stock.full - relief.flight_left), 0)
            arrival = min(arrival, climb + DETOURS * way_s)
    home = prices.time_home_from(need.position)
    return stock.line[need.identifier][0].flight_left - arrival - home
