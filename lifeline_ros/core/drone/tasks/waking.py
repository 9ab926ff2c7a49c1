"""The first task of a process. It may have restarted, and find its vehicle in the air."""

from math import dist

from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.tasks.task import Event, Task
from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.core.protocols.neighbourhood import HEARSAY_AFTER
from lifeline_ros.core.protocols.peers import Peer, peer_at
from lifeline_ros.core.settings.rules import GRACE
from lifeline_ros.core.vehicle import Action, Vec3


class Waking(Task):
    """It sends nothing meanwhile, so that its neighbours keep repeating its last beacon to it."""

    phase, action = Phase.PARKED, Action.PARK

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        self._listens_until = drone.beat + GRACE

    def listen(self) -> Event | None:
        drone, neighbourhood = self.drone, self.drone.neighbourhood
        if not drone.sensed.status.airborne:
            return Event.ON_THE_GROUND
        here, hearsay = drone.rules.space.chart(drone.sensed.position), neighbourhood.hearsay_of_me
        neighbourhood.review(here, Phase.IN_LINE)
        deaf = HEARSAY_AFTER < neighbourhood.silence < drone.rules.abandon
        if hearsay is None and deaf and neighbourhood.expects_company(here):
            self._listens_until = drone.beat + GRACE
        # Only a neighbour's own beacon can show that another drone now has its post.
        alone = not any(peer.is_fresh for peer in neighbourhood.neighbours())
        if (hearsay is None or alone) and drone.beat <= self._listens_until:
            return None
        past = peer_at(drone.beat, hearsay, drone.rules) if hearsay else None
        drone.health.took_off(drone.now, past.flight_left if past else None)
        if past and self._takes_up_post(past, here):
            return Event.AT_A_POST
        drone.navigator.rest_at(here)
        return Event.RELEASED

    def _takes_up_post(self, past: Peer, here: Vec3) -> bool:
        """As a caretaker, if it had a post and has stopped where its last beacon said."""
        drone, beacon, rules = self.drone, past.beacon, self.drone.rules
        role, grant = beacon.live_role, beacon.tenure.grant
        has_stayed = dist(beacon.claim.stop, here) < rules.zones.D + rules.separation
        if not (role and grant and has_stayed):
            return False
        drone.holder.restart(grant, drone.beat)
        self.post = Post(drone, role._replace(deviated=True), beacon.claim.stop)
        if role.rushing:
            self.post.moved_to(beacon.claim.stop, rushing=False)
            self.post.owes_a_rush = True
        if past.is_lost:
            self.post.was_given_up()
        return True
