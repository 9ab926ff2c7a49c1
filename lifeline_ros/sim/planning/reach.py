"""How far out the fleet at hand can keep its companion over a team, on flat, bare ground.

First the team walks straight out until the companion is left behind. Fresh batteries go farther
than reliefs can keep up with, so the team then stays at ever shorter distances until one is held.
"""

from dataclasses import replace
from typing import Any

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.planning.trial import Trial, farthest_out
from lifeline_ros.sim.planning.workers import Workers
from lifeline_ros.tracks import Track

WALKING_M_S = 1.2
FARTHEST_M = 10_000.0
"""No greater reach is looked for, unless the team's own walk goes farther."""
LAG_STEPS = 5
"""The companion has been left behind once it is this many steps from the team."""
STAY_CHARGES = 2.5
LONGEST_STAY_S = 14_400.0
SHRINK, TRIES = 0.9, 20
PLAINLY: dict[str, Any] = {"follow": "overhead", "tree_height": 0.0} | dict.fromkeys(
    ("terrain", "geofence", "no_fly", "route", "batteries", "chargers", "charge_time")
)
"""The reach is the airframes' own: it leaves out the place, the route and the supply of packs."""


def team_speed(settings: Settings) -> float:
    """The pace to plan for: the line's top speed, less a fifth for hand-overs if there are any."""
    return settings.step / settings.tick * (0.8 if settings.endurance else 1.0)


def walk_out(distance: float, stay: float, settings: Settings, *, back: bool) -> Track:
    """Due east, at a pace that the line can follow."""
    walk, out = distance / min(WALKING_M_S, team_speed(settings)), (distance, 0.0)
    stay, count = max(stay, settings.tick), 4 if back else 3
    times, points = (0, walk, walk + stay, 2 * walk + stay), ((0, 0), out, out, (0, 0))
    return Track(times=times[:count], points=points[:count])


def reach(workers: Workers, at_hand: Trial) -> int:
    """Metres at which the companion was held. The true limit may be a tenth farther."""
    outward = first_probe(at_hand)
    s, flight = outward.settings, workers.flight(outward)
    farthest = int(flight.reach) if flight else 0
    if s.endurance is None:
        return farthest
    stay = min(STAY_CHARGES * s.endurance, LONGEST_STAY_S)
    distances = [distance for n in range(TRIES) if (distance := int(farthest * SHRINK**n))]
    stays = [replace(outward, track=walk_out(each, stay, s, back=False)) for each in distances]
    for index, distance in enumerate(distances):
        flight = workers.flight(stays[index], stays[index + 1 :])
        if flight and flight.whole and flight.sound:
            return distance
    return 0


def first_probe(at_hand: Trial) -> Trial:
    s = replace(at_hand.settings, **PLAINLY)
    farthest = max(FARTHEST_M, farthest_out(at_hand.track))
    track = walk_out(farthest, 60.0, s, back=False)
    return Trial(s, track, at_hand.seed, least_share=0.0, most_lag=LAG_STEPS * s.step)
