"""By when each spent battery must be changed, if the line is to stay out.

The base will call for an airframe whenever a post needs a relief. The ready airframes answer the
first calls, and the spent ones get those that are left over, in the order in which they landed. The
base counts on a change only for the usual time after a landing. After that it draws the line in as
soon as it can foresee a call that nobody would answer, which is well before the call itself.

The operator may already be at work on one, so a deadline stays with its airframe, and never gets
later.
"""

from math import inf

from lifeline_ros.console.situation import Situation
from lifeline_ros.core.batteries.schedule import needs
from lifeline_ros.core.messages.beacon import ON_MISSION, Mode, Phase, Trouble
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.paper.model import COMPANION

WORTH_TELLING_S = 30.0
"""A deadline comes forward only by this much or more, so that it counts down steadily."""


class Deadlines:
    def __init__(self) -> None:
        self.due: dict[int, float] = {}
        """For each spent airframe, in the order of their landings, the fleet's time."""
        self._landed_at: dict[int, float] = {}

    def hear(self, now: Situation) -> None:
        time, prices = now.report.time, now.rules.prices
        # It may be switched off while its battery is changed, so a silent one keeps its deadline.
        spent = [
            drone.airframe
            for drone in now.report.drones
            if drone.phase is Phase.PARKED and drone.trouble & Trouble.SPENT
            if now.rules.settings.battery_swap is None and not now.is_afield(drone)
        ]
        self._landed_at = {airframe: self._landed_at.get(airframe, time) for airframe in spent}
        queue = sorted(spent, key=lambda airframe: (self._landed_at[airframe], airframe))
        before, self.due = self.due, dict.fromkeys(queue, inf)
        if not queue or now.order.mode not in (*ON_MISSION, Mode.WAIT):
            return
        posts = (prices.time_to_draw_in(role.robot.position) for _, role in now.line.values())
        foresight = max(posts, default=0.0) + prices.turnaround(0)
        calls = [*_calls(now), *[(inf, False)] * len(queue)]
        for airframe, (call_s, is_next) in zip(queue, calls, strict=False):
            counted_on_until = self._landed_at[airframe] + prices.battery_swap
            call = time + call_s
            # For a post's later reliefs, the base counts on airframes that have yet to land.
            new = max(min(call, max(counted_on_until, call - foresight * is_next)), time)
            old = before.get(airframe, inf)
            self.due[airframe] = new if new < old - WORTH_TELLING_S else old


def _calls(now: Situation) -> list[tuple[float, bool]]:
    """The calls that no ready airframe will answer, for two reliefs of each post.

    Each is the seconds until it comes, and whether it is for that post's next relief.
    """
    rules, prices = now.rules, now.rules.prices
    beat = round(now.report.time / rules.beat)
    flight = rules.settings.endurance or max((d.flight_left for d in now.heard), default=inf)
    calls = []
    for need in needs(now.line, [peer_at(beat, drone, rules) for drone in now.aloft], prices):
        # A fresh battery must also be at hand once this one could not bring the line home.
        home = prices.flight_to_draw_in(need.position, relay=need.identifier != COMPANION)
        first = min(need.due, need.flight_left - home)
        stay = max(prices.stay(prices.distance(need.position), flight), 0)
        calls += [(first, True), (need.due + stay, False)]
    unanswered = sorted(calls)[len(now.ready) :]
    return [(0.0, True), *unanswered] if now.line_waits_for_a_battery else unanswered
