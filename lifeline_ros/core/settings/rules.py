"""What follows from the settings: the protocol's zones, the flight levels, and the timeouts."""

from math import ceil, hypot, inf, sqrt

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.ground.space import TEAM_ANTENNA, Flat, Space
from lifeline_ros.core.settings.pads import lay_out_pads
from lifeline_ros.core.settings.prices import Prices
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.settings.strategy import load_strategy
from lifeline_ros.core.settings.validation import PEAK_SPEED_CHANGE, check_flyable, check_range
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import Point, Zones

BEATS = 5
"""Beats in a tick. Each radio sends one beacon a beat, and every timeout counts beats."""
STOPS_WITHIN = 3 * BEATS
"""Beats within which a drone that hears nothing, or goes unheard, has come to a stop.

It may spend one tick on noticing, one on the leg that it had announced, and one on braking.
"""
GRACE = 4 * BEATS
"""Beats to wait for a message that may only be late."""
BEATS_A_HOP = 4
"""What an order is allowed for each hop along the line. Without loss it takes one beat."""
FRESH_TICKS = 3
"""A fix of the team that is older than this is not followed."""

PAD_HOVER = 6.0
"""Metres. Below this height a vehicle takes off and lands at its own pace."""
LONGEST_HOVER_S = 1800.0
"""How long a lost drone is taken to stay in the air, where `endurance` does not say."""
CONTROL_MARGIN = 0.8
"""The share of a vehicle's limits that a plan may use. The rest is for correcting errors."""
ROUND_SPEED = 1.5
"""The airspeed that a round needs to spare, in steps a tick. Its brief peak is a little higher."""
TICKS_TO_MEET = 3.3
"""Two drones must hear each other before their claims, each 1.5 ticks long, can meet."""


def transit_speed(s: Settings) -> float:
    return min(
        s.transit_speed,
        s.max_speed,
        s.radio_range / (TICKS_TO_MEET * s.tick),
        CONTROL_MARGIN * s.max_acceleration * s.tick / PEAK_SPEED_CHANGE,
    )


class Rules:
    """Raises InputError, saying what to change, unless the settings can be flown.

    Nothing here changes after it is built, so simulated drones can share one without sharing state.
    """

    def __init__(
        self, settings: Settings, space: Space | None = None, hills: Hills | None = None
    ) -> None:
        s = self.settings = settings
        if hills is None and (s.terrain or s.geofence or s.no_fly or s.follow == "cover"):
            raise InputError("terrain, zones and cover are set up by terrain.airspace.rules_for")
        self.fence = s.geofence_radius - s.position_error if s.geofence_radius else inf
        self.space = space or Flat(s.radio_range, self.fence)
        self.hills = hills
        """Set over terrain and inside polygons. In the core, only `line.line_rule` looks at it."""
        self.beat = s.tick / BEATS
        self.airframes = s.relays + 1
        self.covers = s.follow == "cover"

        self.cruise_level = s.altitude
        self.yield_level, self.outbound_level, self.inbound_level, self.lane_level = (
            s.altitude - n * s.level_height for n in (1, 2, 3, 4)
        )
        self.pad_level = self.lane_level - s.level_height
        """Under the blind lane. Here a drone moves between its pad and a place to climb."""
        self.hover_level = PAD_HOVER
        self.separation = s.min_clearance + s.position_error + 2 * s.hover_error
        """The horizontal distance between two claims."""
        self.headroom = 0.9 * s.level_height
        """The vertical distance between two claims. Neighbouring levels are just clear."""

        self.sure_range = s.radio_range - 2 * s.position_error
        """Two waypoints this near are in radio range, however far off their vehicles may be."""
        line_levels = self.cruise_level - self.outbound_level
        across_levels = sqrt(max(self.sure_range**2 - line_levels**2, 0))
        self.hop = min(across_levels - s.step, self.base_range(self.cruise_level))
        """The longest link in a round. A stall may stretch it by one step."""
        check_range(self)
        self.zones = Zones(s.step, self.hop / s.redundancy)
        self.overrun = (STOPS_WITHIN // BEATS + 1) * s.step
        """How far a drone beyond a gap may fly on, unheard by the base, before it stops."""
        self.base_leash = self.zones.launch + s.step
        """How far the base lets its first link grow while it has no relay to launch."""

        self.transit_speed = transit_speed(s)
        self.leg = self.transit_speed * s.tick
        """The longest leg of a drone in transit."""
        self.climb_rate = CONTROL_MARGIN * s.max_climb
        self.wind_limit = max(s.max_speed - ROUND_SPEED * s.step / s.tick, s.max_speed / 2)
        """In more wind than this a drone cannot fly a round upwind, and the fleet gives up."""
        self.give_up, self.abandon = self.beats(s.give_up), self.beats(s.abandon)
        self.longest_hover = self.beats(s.endurance or LONGEST_HOVER_S)
        self.go_home_margin = s.reserve / 2
        """Seconds of battery beyond the way home at which a drone leaves, relieved or not."""
        self.emergency_margin = s.reserve / 4
        """Seconds of battery beyond the way home at which a drone no longer waits for anything."""
        self.pads = lay_out_pads(s)
        self.pad_radius = max(hypot(*pad) for pad in self.pads)
        self.prices = Prices(
            settings=s,
            space=self.space,
            transit_speed=self.transit_speed,
            hop=self.hop,
            airfield_radius=self.pad_radius,
            climb_s=(self.outbound_level - PAD_HOVER) / self.climb_rate,
            descent_s=(self.cruise_level - PAD_HOVER) / self.climb_rate,
        )

        check_flyable(self)
        self.strategy = load_strategy(s.strategy, self.zones)

    def beats(self, seconds: float) -> int:
        return ceil(seconds / self.beat - 1e-9)

    def lease(self, hops: int) -> int:
        """Beats for which a companion keeps its identifier after the base has last heard it.

        It outlasts a silence that the line would wait out, and the renewal's way along the line.
        """
        return self.give_up + max(self.give_up, BEATS_A_HOP * hops)

    def base_range(self, level: float) -> float:
        """How far out the base's radio surely reaches a drone on this level."""
        s = self.settings
        return sqrt(max((s.radio_range - s.position_error) ** 2 - level**2, 0))

    def fenced(self, place: Point) -> Point:
        """The nearest place that the geofence allows."""
        return self.space.allowed(place)

    def team_antenna(self, place: Point) -> Vec3:
        """Its height comes from the ground, because a receiver's own height is not accurate."""
        x, y, z = self.space.ground(place)
        return x, y, z + TEAM_ANTENNA * bool(self.settings.terrain or self.settings.tree_height)

    def should_hear(self, a: Vec3, b: Vec3) -> bool:
        """Whether two waypoints have a link, however far off their vehicles may be.

        `ZERO` stands for the base's antenna.
        """
        space = self.space
        a = space.antenna if a == ZERO else space.at(a[:2], a[2])
        b = space.antenna if b == ZERO else space.at(b[:2], b[2])
        return space.link(a, b) >= 2 * self.settings.position_error - 1e-3
