"""A drone's title to an identifier in the line: keeping it, handing it over, and laying it down."""

from math import dist

from lifeline_ros.core.airspace.hand_over import arriving_relief
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.relief import is_under
from lifeline_ros.core.drone.stride import Stride
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import Move
from lifeline_ros.core.messages.beacon import NOBODY, Claim, Phase, Role
from lifeline_ros.core.messages.fading import Fading
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.messages.rounds import holders, jumped, look, passed
from lifeline_ros.core.settings.rules import BEATS, MISSED, NOTICE, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import COMPANION, Point, Robot

LEFT_BEHIND = 2
"""Rounds. Neighbours stay within one of each other, so a line farther on has gone on without it."""


class Post:
    def __init__(self, rules: Rules, airframe: int, role: Role, at: Vec3) -> None:
        self.role = role
        self.at = at
        self.over = False
        """It has withdrawn or must give the identifier up."""
        self.strategy_error: Exception | None = None
        self._was_given_up = False
        self._named_heir_for = 0
        self._rules = rules
        self._me = airframe
        self._fading = Fading(rules.zones)

    def check_title(self, hood: Neighbourhood) -> None:
        """Every beat: has the identifier gone to an airframe with a later term?"""
        role = self.role
        identifier = role.robot.identifier
        if identifier == COMPANION and hood.order.companion_term > role.term:
            self.over = True
        elif role.successor != NOBODY and (heir := hood.beacons.get(role.successor)):
            theirs = heir.role
            if theirs and theirs.robot.identifier == identifier and theirs.term > role.term:
                self.over = True

    def tick(
        self, hood: Neighbourhood, traffic: Traffic, team: Point | None, restraint: Response
    ) -> None:
        rules, beat = self._rules, traffic.beat
        # It acts a tick before the others do, since each counts the silence from its own side.
        if (silence := hood.silence(beat) + BEATS) >= rules.give_up:
            self.stand_down(hood, silence)
        if restraint is Response.HOLD:
            return
        seen = look(self.role, self.at, hood, beat, rules)
        stride = Stride(rules, self.role, self.at, seen.followers, traffic)
        if out_of_the_way := stride.make_way():
            self.role, self.at = out_of_the_way
            return
        if restraint is Response.KEEP_PLACE:
            return
        role = self.role
        if self._was_given_up:
            self._come_back(beat, hood)
        self._inherit(hood)
        if self.over or self._hands_over(hood, traffic) or self.role is not role:
            return
        if seen.jump_to is not None:
            self.role = jumped(role, seen.jump_to)
        elif seen.complete:
            rule = line_rule(rules, self._fading.reach(role, hood))
            try:
                move = rule.move(role, self.at[2], seen, hood.order, team)
                self.strategy_error = None
            except Exception as error:  # A user's strategy may raise anything; the drone flies on.
                self.strategy_error, move = error, Move(passed(role), role.robot.position)
            self.role, self.at = stride.take(move)
            self.over = not self.role.robot.alive

    def claim(self, hood: Neighbourhood) -> Claim:
        """If it may light up next, it wishes for the level below, in case that goes unheard."""
        me, at, rules = self.role.robot, self.at, self._rules
        near = rules.zones.danger + 2 * rules.zones.D
        for other in hood.beacons.values():
            role = other.live_role if dist(other.claim.at[:2], me.position) <= near else None
            if role and role.robot.identifier < me.identifier and at[2] == rules.cruise_level:
                return Claim(at, at, (*me.position, rules.yield_level))
        return Claim(at, at, at)

    def move_to(self, at: Vec3, *, rushing: bool) -> None:
        """It got there outside the rounds."""
        robot = self.role.robot._replace(position=at[:2], light=False)
        self.role = self.role._replace(robot=robot, before=robot, excused=True, rushing=rushing)
        self.at = at

    def _hands_over(self, hood: Neighbourhood, traffic: Traffic) -> bool:
        role, rules = self.role, self._rules
        if self.at[2] <= rules.outbound_level:
            return False  # It has just taken over, and must climb before one can get under it.
        if role.successor != NOBODY:
            heir = hood.beacons.get(role.successor)
            expected = (
                heir and heir.phase is Phase.OUTBOUND and heir.errand == role.robot.identifier
            )
            if heir and expected and traffic.beat - heir.beat <= rules.give_up:
                return True
            self.role = role._replace(successor=NOBODY)
        relief = arriving_relief(role, traffic, rules)
        if relief and is_under(relief.claim.stop, role.robot.position, rules):
            self.role = role._replace(successor=relief.airframe)
        return relief is not None

    def stand_down(self, hood: Neighbourhood, silence: int) -> None:
        """The line has given it up, after `silence` beats without a word from it."""
        role = self.role
        self._was_given_up = True
        # It cannot learn how a hand-over ended, and one identifier must never be held twice.
        shared = any(r.robot.identifier == role.robot.identifier for _, r in holders(hood))
        self.over = shared or role.successor != NOBODY
        # For the same reason the companion lays its role down before the base may name an heir.
        alive = role.robot.identifier != COMPANION or silence < self._rules.succession
        self.role = role._replace(robot=role.robot._replace(alive=alive), excused=True)

    def _come_back(self, beat: int, hood: Neighbourhood) -> None:
        """Rejoin if the line is still here. Its followers wait while it catches up."""
        role = self.role
        self._was_given_up = False
        if role.robot.identifier == COMPANION:
            self.role = role._replace(robot=role.robot._replace(alive=True))
            return
        heard = [r for b, r in holders(hood) if beat - b.beat <= MISSED]
        line_went_on = any(r.round > role.round + LEFT_BEHIND for r in heard)
        has_target = any(r.robot.identifier < role.robot.identifier for r in heard)
        self.over = line_went_on and not has_target

    def _inherit(self, hood: Neighbourhood) -> None:
        order, role = hood.order, self.role
        named = order.heir == self._me and order.companion_term > role.term
        self._named_heir_for = self._named_heir_for + 1 if named else 0
        if self._named_heir_for > NOTICE:
            robot = Robot(COMPANION, role.robot.position)
            self.role = Role(role.round, robot, robot, order.companion_term, excused=True)
