"""A drone's post in the line: flying its rounds, handing it over, and knowing when it is over."""

from math import dist

from lifeline_ros.core.airspace.hand_over import arriving_relief, is_under
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.step import Step
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import Move
from lifeline_ros.core.messages.beacon import Claim, Holding, Job, Role
from lifeline_ros.core.protocols.fading import LinkLimit
from lifeline_ros.core.protocols.grants import has_expired
from lifeline_ros.core.protocols.rounds import Look, look, stayed
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import COMPANION, Robot

LEFT_BEHIND = 2
"""Rounds. Neighbours stay within one of each other, so a line farther on has gone on without it."""


class Post:
    def __init__(self, drone: Onboard, role: Role, at: Vec3) -> None:
        self.role = role
        self.at = at
        """Its waypoint: the role's position, at its present level."""
        self.is_over = False
        self.strategy_error: Exception | None = None
        grant = drone.holder.tenure.grant
        self.rushed_for = grant.term - 1 if grant else drone.beat
        """The date of the last rush that it has dealt with. None from before its term is for it."""
        self.owes_a_rush = False
        """It has been told to rush, and has yet to set out, or was stopped on the way."""
        self.hurries_from = drone.beat
        """After a hurry that was held up, it flies rounds until this beat."""
        self._drone, self._rules = drone, drone.rules
        self._link_limit = LinkLimit(drone.rules.zones)
        self._was_given_up = False
        self._caretaker_for = 0
        """Beats for which it has been a caretaker while it had contact with the base."""

    # Every beat.

    def keep_grant(self) -> None:
        """Follows what the base and its relief say about its identifier."""
        drone, holder, order = self._drone, self._drone.holder, self._drone.order
        if take := order.assignment(drone.airframe, Job.TAKE):
            self._take(take.identifier)
        if relief := drone.neighbourhood.peers.beacons.get(holder.tenure.successor):
            self.is_over |= holder.is_superseded_by(relief.tenure.grant)
        if self.role.robot.identifier == COMPANION:
            self._keep_lease()

    def _keep_lease(self) -> None:
        drone, holder = self._drone, self._drone.holder
        holder.keep_lease(drone.order, drone.beat)
        self.is_over |= holder.is_superseded_by(drone.order.companion)
        # Once its lease has run out the base may name another, so it stops showing as companion.
        grant = holder.tenure.grant
        leased = grant is not None and not has_expired(grant, drone.beat)
        if leased != self.role.robot.alive:
            robot = self.role.robot._replace(alive=leased)
            self.role = self.role._replace(robot=robot, deviated=True)

    def _take(self, identifier: int) -> None:
        drone, role = self._drone, self.role
        succeeds = identifier == COMPANION != role.robot.identifier
        # A relay that is handing over leaves the companion's identifier to the next in line.
        free_to = drone.holder.flies_rounds if succeeds else identifier == role.robot.identifier
        if (
            free_to
            and drone.holder.accept_from_base(drone.order, Job.TAKE, drone.beat)
            and succeeds
        ):
            robot = Robot(COMPANION, role.robot.position)
            self.role = Role(role.round, robot, robot, deviated=True)

    # Once a tick.

    def fly_round(self) -> None:
        """Moves `role` and `at` on by a round, unless something makes it wait."""
        drone, rules = self._drone, self._rules
        self._check_still_wanted()
        if self.is_over or drone.restraint is Response.HOLD:
            return
        seen = look(self.role, self.at, drone.neighbourhood.neighbours(), rules)
        step = Step(rules, self.role, self.at, seen.followers, drone.traffic)
        if out_of_the_way := step.make_way():
            self.role, self.at = out_of_the_way
            return
        if drone.restraint is Response.KEEP_PLACE or not drone.holder.flies_rounds:
            return
        if self._was_given_up:
            self._was_given_up, self.is_over = False, self._line_has_gone_on()
        if self.is_over or self._waits_for_relief():
            return
        if seen.jump_to is not None:
            self.role = stayed(self.role, seen.jump_to)
        elif seen.complete:
            self.role, self.at = step.take(self._move(seen))
            self.is_over = not self.role.robot.alive

    def keep_round(self) -> None:
        """In a hurry it flies no round, but counts them, so that nobody has to wait for it."""
        role = self.role
        seen = look(role, self.at, self._drone.neighbourhood.neighbours(), self._rules)
        self.role = stayed(role, seen.jump_to or role.round + seen.complete)

    def _move(self, seen: Look) -> Move:
        drone, role = self._drone, self.role
        limit = self._link_limit.update(role, fades=drone.neighbourhood.fades(role.target))
        team = drone.aim(self.at[:2])
        try:
            move = line_rule(self._rules, limit).move(role, self.at[2], seen, drone.order, team)
        except Exception as error:  # A user's strategy may raise anything. The drone stays put.
            self.strategy_error = error
            return Move(stayed(role, role.round + 1), role.robot.position)
        self.strategy_error = None
        return move

    def _check_still_wanted(self) -> None:
        drone, rules, holder = self._drone, self._rules, self._drone.holder
        grants = (peer.beacon.tenure.grant for peer in drone.traffic.peers)
        self.is_over |= any(map(holder.is_superseded_by, grants))
        # It acts a tick before the others give it up, since each counts the silence for itself.
        if drone.neighbourhood.silence + BEATS >= rules.give_up:
            self.was_given_up()
        if holder.flies_rounds:
            self._caretaker_for = 0
        elif not drone.neighbourhood.is_cut_off:
            self._caretaker_for += BEATS
        # The line stands still behind a caretaker, so a relay does not wait long for the base's
        # grant. The companion's is sure to come, when the base has waited out the lease.
        is_companion = self.role.robot.identifier == COMPANION
        self.is_over |= self._caretaker_for > (rules.abandon if is_companion else rules.give_up)

    def was_given_up(self) -> None:
        """It has been silent for so long that the line no longer waits for it."""
        self._was_given_up = True
        self.role = self.role._replace(deviated=True)
        # It cannot learn whether its relief has taken the post, so it leaves the post to that.
        self.is_over |= self._drone.holder.tenure.state is Holding.OFFERED

    def _line_has_gone_on(self) -> bool:
        """Asked when it is heard again. If the line is still here, it may rejoin."""
        role = self.role
        heard = [other for peer, other in self._drone.neighbourhood.in_line() if peer.is_fresh]
        went_on = any(other.round > role.round + LEFT_BEHIND for other in heard)
        has_target = any(other.robot.identifier < role.robot.identifier for other in heard)
        return went_on and not has_target and role.robot.identifier != COMPANION

    def _waits_for_relief(self) -> bool:
        """It stands still for a relief that is near, and makes its offer once that is under it."""
        drone, rules = self._drone, self._rules
        if self.at[2] <= rules.outbound_level:
            return False  # It has just taken over, and must climb before one can get under it.
        relief = arriving_relief(self.role, drone.traffic, rules)
        if relief and is_under(relief.claim.stop, self.role.robot.position, rules):
            drone.holder.offer(relief.airframe, drone.beat)
        return relief is not None

    def has_relief_at_hand(self) -> bool:
        """Whether a relief is within two legs, and so worth waiting for on a low battery."""
        neighbourhood, robot = self._drone.neighbourhood, self.role.robot
        return not neighbourhood.is_cut_off and any(
            peer.beacon.relieves == robot.identifier
            and dist(peer.beacon.claim.stop[:2], robot.position) <= 2 * self._rules.leg
            for peer in neighbourhood.neighbours()
        )

    def claim(self) -> Claim:
        """If it may have to yield next round, it requests the level below as well.

        Its neighbours then keep out of that level even if they do not hear its next beacon.
        """
        me, at, rules = self.role.robot, self.at, self._rules
        near = rules.zones.danger + 2 * rules.zones.D
        others = (peer.beacon for peer in self._drone.traffic.peers)
        roles = (other.live_role for other in others if dist(other.claim.at[:2], at[:2]) <= near)
        ahead = any(role and role.robot.identifier < me.identifier for role in roles)
        may_yield = ahead and at[2] == rules.cruise_level
        return Claim(at, at, (*me.position, rules.yield_level) if may_yield else at)

    def moved_to(self, at: Vec3, *, rushing: bool) -> None:
        """It has got there outside the rounds."""
        robot = self.role.robot._replace(position=at[:2], light=False)
        self.role = self.role._replace(robot=robot, before=robot, deviated=True, rushing=rushing)
        self.at = at
