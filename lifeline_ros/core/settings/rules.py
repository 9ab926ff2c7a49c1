"""What follows from the settings: the protocol's zones, flight levels, thresholds and times."""

from math import ceil, hypot, inf, sqrt

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.ground.space import TEAM_ANTENNA, Flat, Space
from lifeline_ros.core.settings.pads import lay_out_pads
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.settings.strategy import load_strategy
from lifeline_ros.core.settings.validation import PEAK_SPEED_CHANGE, check_flyable, check_range
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import BASE, Point, Zones

BEATS = 5
"""Beacons per tick. All of a drone's timing counts beats of the shared clock."""
PROMPT = 2
"""Beats. An older beacon is news of its sender, but no sign that the radio and clock work."""
MISSED = BEATS + 1
"""Beats without a beacon after which a neighbour is silent: no loss of single packets does that."""
RECENT = 3 * BEATS
"""Beats after which a drone that hears nothing has stopped: a wish, a leg, and braking."""
GRACE = 4 * BEATS
"""Beats to wait for a word that may only be late."""
FRESH_TICKS = 3
"""A fix of the team's older than this is not followed."""
NOTICE = 2
"""Ticks that an heir waits, so that a companion which has just come back hears that it must go."""

PAD_HOVER = 6.0
"""Metres. Below this height a vehicle takes off and lands at its own pace."""
TAKE_OFF_S, LANDING_S = 12.0, 20.0
"""What PX4 takes between the ground and `PAD_HOVER`."""
TICKS_AT_CORNERS = 7
"""A flight between a pad and the line stops at each corner, and announces each leg a tick ahead."""
TICKS_TO_THE_GATE = 5
"""A standby spends one each on the call, its start, its corner, its stop, and lifting the leash."""
LONGEST_HOVER_S = 1800.0
"""How long a lost drone is taken to stay in the air, where `endurance` does not say."""
CONTROL_MARGIN = 0.8
"""The share of a vehicle's limits that a plan may use. The rest is for correcting errors."""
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
    """Raises InputError, saying what to change, unless the settings can be flown."""

    def __init__(
        self, settings: Settings, space: Space | None = None, hills: Hills | None = None
    ) -> None:
        s = self.settings = settings
        if hills is None and (s.terrain or s.geofence or s.no_fly):
            raise InputError("terrain and zones are read by terrain.airspace.rules_for")
        self.fence = s.geofence_radius - s.position_error if s.geofence_radius else inf
        self.space = space or Flat(s.radio_range, self.fence)
        self.hills = hills
        """If it is set, the line flies by the rule for terrain, and else by the paper's."""
        self.beat = s.tick / BEATS
        self.airframes = s.relays + 1

        self.cruise_level = s.altitude
        self.yield_level, self.outbound_level, self.inbound_level, self.lane_level = (
            s.altitude - n * s.level_height for n in (1, 2, 3, 4)
        )
        self.pad_level = self.lane_level - s.level_height
        """Under the blind lane: where a drone changes between its pad and a free column."""
        self.hover_level = PAD_HOVER
        self.separation = s.min_clearance + s.position_error + 2 * s.hover_error
        """Horizontal distance between claims."""
        self.headroom = 0.9 * s.level_height
        """Vertical distance between claims: under a level, so that neighbouring levels are free."""

        self.audible = s.radio_range - 2 * s.position_error
        """Commitments this near are in radio range, wherever the budget puts the vehicles."""
        line_levels = self.cruise_level - self.outbound_level
        across_levels = sqrt(max(self.audible**2 - line_levels**2, 0))
        self.hop = min(across_levels - s.step, self.base_range(self.cruise_level))
        """The longest link in a round. A stall may stretch it by one step."""
        check_range(self)
        self.zones = Zones(s.step, self.hop / s.redundancy)
        self.run_on = (RECENT // BEATS + 1) * s.step
        """How far a drone beyond a gap may fly on, unheard by the base, before it stops."""
        self.base_leash = self.zones.launch + s.step

        self.transit_speed = transit_speed(s)
        self.leg = self.transit_speed * s.tick
        """The longest leg outside the line."""
        self.climb_rate = CONTROL_MARGIN * s.max_climb
        self.give_up, self.abandon = self.beats(s.give_up), self.beats(s.abandon)
        self.succession = 2 * self.give_up
        """Beats of silence after which the companion lays its identifier down."""
        self.vacancy = self.succession + RECENT - NOTICE * BEATS
        """Beats after which the base names an heir. Its notice is part of the margin."""
        self.lease = self.abandon + RECENT + PROMPT * self.airframes
        """Beats for which the companion may keep its identifier after the base last heard it.

        It outlasts `abandon` by the time that an order takes along the longest line.
        """
        self.longest_hover = self.beats(s.endurance or LONGEST_HOVER_S)
        self.last_call = s.reserve / 2
        """Seconds to spare at which a drone goes home, relieved or not."""
        self.emergency = s.reserve / 4
        """Seconds to spare at which a drone waits for nothing any more."""
        self.pads = lay_out_pads(s)
        self.pad_radius = max(hypot(*pad) for pad in self.pads)

        self.vetted: dict[int, object] = {}
        """The last plausible order, and beacon of each sender: one process tests them only once."""

        check_flyable(self)
        self.strategy = load_strategy(s.strategy, self.zones)

    def beats(self, seconds: float) -> int:
        return ceil(seconds / self.beat - 1e-9)

    def base_range(self, level: float) -> float:
        """How far out the base's radio surely reaches a drone on this level."""
        s = self.settings
        return sqrt(max((s.radio_range - s.position_error) ** 2 - level**2, 0))

    def fenced(self, place: Point) -> Point:
        """The nearest place that the geofence allows."""
        return self.space.allowed(place)

    def team_antenna(self, place: Point) -> Vec3:
        """From the ground, since a receiver's own height is poor, and above another datum."""
        x, y, z = self.space.ground(place)
        return x, y, z + TEAM_ANTENNA * bool(self.settings.terrain)

    def should_hear(self, a: Vec3, b: Vec3) -> bool:
        """Whether two points of the chart have a link, wherever the budget puts the vehicles."""
        space = self.space
        a = space.antenna if a == ZERO else space.at(a[:2], a[2])
        b = space.antenna if b == ZERO else space.at(b[:2], b[2])
        return space.link(a, b) >= 2 * self.settings.position_error - 1e-3

    def far(self, place: Point) -> float:
        """How far out a place is for the batteries: a climb counts as the flight it delays."""
        return self.space.distance(place, BASE)

    def time_out(self, distance: float) -> float:
        """From the base's call until an airframe waits under a point this far out."""
        return TAKE_OFF_S + self._flight(distance, self.outbound_level, TICKS_AT_CORNERS)

    def time_to_launch(self) -> float:
        """From the base's call until a standby can be launched."""
        return TAKE_OFF_S + self._flight(0.0, self.outbound_level, TICKS_TO_THE_GATE)

    def time_home(self, distance: float) -> float:
        """From leaving the line this far out until the airframe is on its pad."""
        return LANDING_S + self._flight(distance, self.cruise_level, TICKS_AT_CORNERS + 1)

    def _flight(self, distance: float, level: float, ticks: int) -> float:
        across = (distance + self.pad_radius) / self.transit_speed
        return (level - PAD_HOVER) / self.climb_rate + across + ticks * self.settings.tick
