"""How far out the spare batteries let the companion go.

On any ground, no post may move outward so fast that its relief would come too late. The rules
here differ in what they do when the spares run short. On flat ground the line is simply drawn in.
Over terrain, a little farther is often a long climb, and a place a little nearer may still see the
team, so the line is lengthened and shortened by degrees. With cover, the line keeps to its postings
for as long as any timing of the reliefs allows.
"""

from collections import deque
from dataclasses import replace
from functools import partial
from itertools import product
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
EARLY_S = (0.0, 100.0, 250.0)
"""With cover, the relays' reliefs are tried this much early."""
SLIP = 0.1
"""A relief may be late by this share of the time until it is due, which is time to come in."""
ROOM_M, SPARES_IN_HAND = 350.0, 2
"""A drone whose relief comes just in time cannot move out, and holds up the whole chain. So with
these spares in hand, the reliefs of a line that has relays are called for this much farther out."""
MEETING_S, NEARER_M = 100.0, 300.0
"""The companion's relief may be this late. It comes in this far before the line is drawn in."""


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
    reliefs: list[Need]
    """When each is to be called, the most urgent first."""


class RadiusRule(Protocol):
    def limit(self, stock: Stock) -> Limit | None:
        """Once a tick. None if the line must be drawn in."""

    def new_post(self, extent: float) -> Point:
        """Where to price the post that one more relay adds to a line of this length."""

    def may_lengthen(self, stock: Stock, longer: list[Need], ready: list[float]) -> bool:
        """Whether it is wise to have these posts, with the spares that would be left."""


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
            return Limit(
                _head_distance(stock) + min(room, next(filter(lasts, longer), 0.0)), stock.wanted
            )
        is_tight = room < prices.speed * prices.settings.tick
        return Limit(_head_distance(stock) + room if is_tight else inf, stock.wanted)

    def new_post(self, extent: float) -> Point:
        """The relay is added at the base, but every post moves out. In sum the far end is new."""
        return extent, 0.0

    def may_lengthen(self, stock: Stock, longer: list[Need], ready: list[float]) -> bool:
        """Here a relay withdraws only when the whole line has come back to it. So one that the
        fleet cannot keep up for good is launched only if that takes a small part of a battery."""
        prices, places = stock.prices, [need.position for need in longer]
        if not spares_last(longer, ready, stock.packs, stock.flight, prices):
            return False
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
                return Limit(min(radius, out + _room(stock)), _sooner(wanted, early_s))
        return None

    def new_post(self, extent: float) -> Point:
        """`limit` has already allowed for the posts that move out."""
        return BASE

    def may_lengthen(self, stock: Stock, longer: list[Need], ready: list[float]) -> bool:
        """Here a relay is bypassed as soon as it is not needed."""
        return spares_last(longer, ready, stock.packs, stock.flight, stock.prices)


class CoverRadius:
    """The planner has chosen posts that the fleet can hold, so only their timing is left.

    When reliefs fall due in a bunch, the relays are relieved early, which costs them little. If
    that is not enough, the companion comes in to meet a late relief, or stays nearer.
    """

    def limit(self, stock: Stock) -> Limit | None:
        prices, out = stock.prices, _head_distance(stock)
        head, *posted = sorted(stock.wanted, key=lambda need: need.identifier)

        def at(need: Need, distance: float) -> Need:
            return replace(need, due=prices.stay(distance, need.flight_left), distance=distance)

        goal = stock.line[COMPANION][1].goal if COMPANION in stock.line else BASE
        aim = min(max(head.distance, prices.distance(goal)), prices.farthest(stock.flight))
        wanted = [at(head, aim), *posted]
        roomy = [at(need, need.distance + ROOM_M * bool(posted)) for need in wanted]
        in_hand = stock.ready[SPARES_IN_HAND:]
        if reliefs := _timed(stock, roomy, in_hand) or _timed(stock, wanted, stock.ready):
            return Limit(out + _room(stock), reliefs)
        relays = [at(need, prices.distance(need.position)) for need in posted]
        for radius in ((out + aim) / 2, out, out - NEARER_M):
            if radius > 0 and (reliefs := _timed(stock, [at(head, radius), *relays], stock.ready)):
                return Limit(min(radius, out + _room(stock)), reliefs)
        return None

    def new_post(self, extent: float) -> Point:
        return BASE

    def may_lengthen(self, stock: Stock, longer: list[Need], ready: list[float]) -> bool:
        return bool(_timed(stock, longer, ready))


def _timed(stock: Stock, wanted: list[Need], ready: list[float]) -> list[Need]:
    """When to call each relief so that the spares last. It is empty if they cannot."""
    prices = stock.prices
    head, *relays = sorted(wanted, key=lambda need: need.identifier)
    lead = head.distance - max((need.distance for need in relays), default=0.0)
    meeting_s = min(max(2 * lead / prices.speed, 0.0), MEETING_S)
    for late_s, early_s in product(dict.fromkeys((0.0, meeting_s)), EARLY_S):
        tried = [replace(head, late_s=late_s), *(replace(n, early_s=early_s) for n in relays)]
        if spares_last(tried, ready, stock.packs, stock.flight, prices, slip=SLIP):
            return sorted([head, *_sooner(relays, early_s)])
    return []


def _sooner(wanted: list[Need], seconds: float) -> list[Need]:
    return sorted(replace(need, due=need.due - seconds) for need in wanted)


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
