"""A drone while it holds an identifier in the line."""

from collections.abc import Iterator
from math import dist

from lifeline_ros.core.airspace.claims import claimed, is_clear, refuge
from lifeline_ros.core.drone.line import next_role, passed, short_steps
from lifeline_ros.core.drone.relief import arriving_relief, is_under
from lifeline_ros.core.drone.right_of_way import Way, proper_level, right_of_way
from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Claim, Phase, Role
from lifeline_ros.core.messages.neighbourhood import MISSED, Neighbourhood
from lifeline_ros.core.messages.rounds import holders, jumped, look
from lifeline_ros.core.messages.vehicle import Vec3
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.paper.model import COMPANION, Point, Robot


class Post:
    def __init__(self, rules: Rules, airframe: int, role: Role, at: Vec3) -> None:
        self.role = role
        self.at = at
        self.over = False
        """It has withdrawn or must give the identifier up."""
        self.strategy_error: Exception | None = None
        self._rules = rules
        self._me = airframe
        self.was_given_up = False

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

    def tick(self, beat: int, hood: Neighbourhood, team: Point | None, *, fit: bool) -> None:
        rules, traffic = self._rules, hood.traffic()
        silence = hood.silence(beat)
        if silence >= rules.give_up - BEATS:
            self._take_refuge(beat, hood, silence, traffic)
            return
        if hood.is_cut_off(beat) or silence > BEATS:
            return
        if self.was_given_up:
            self._come_back(beat, hood)
        self._inherit(hood)
        if self.over or self._hands_over(beat, hood, traffic):
            return
        seen = look(self.role, self.at, hood, beat, rules)
        if seen.jump_to is not None:
            self.role = jumped(self.role, seen.jump_to)
        elif seen.complete and fit:
            try:
                role = next_role(self.role, seen, hood.order, team, rules)
                self.strategy_error = None
            except Exception as error:  # A user's strategy may raise anything; the drone flies on.
                self.strategy_error, role = error, passed(self.role)
            self._advance(beat, role, seen.followers, traffic)

    def claim(self, hood: Neighbourhood) -> Claim:
        """If it may light up next, it wishes for the level below, in case that goes unheard."""
        me, at, rules = self.role.robot, self.at, self._rules
        near = rules.zones.danger + 2 * rules.zones.D
        may_light = at[2] == rules.cruise_level and any(
            role.robot.identifier < me.identifier and dist(role.robot.position, me.position) <= near
            for _, role in holders(hood)
        )
        return Claim(at, at, (*me.position, rules.yield_level) if may_light else at)

    def _advance(self, beat: int, role: Role, followers: list[Role], traffic: list[Beacon]) -> None:
        if not role.robot.alive:
            self.role, self.over = role, True
            return
        ways, proper = [], proper_level(role.robot, self._rules)
        for level in self._levels(role.robot):
            end = (*role.robot.position, level)
            ways.append(self._way(beat, self.at, end, traffic, regular=level == proper))
            if ways[-1] is Way.CLEAR:
                self.role, self.at = role, end
            if ways[-1] in (Way.CLEAR, Way.WAIT):
                return
        blocked = Way.BLOCKED in ways
        if not blocked and self.at[2] == proper_level(self.role.robot, self._rules):
            return
        # What is in the way may never move, so spend the tick finding a level that leads past it.
        for level in self._levels(role.robot):
            here, there = (*self.at[:2], level), (*role.robot.position, level)
            legs = (self.at, here), (here, there)
            if all(self._way(beat, *leg, traffic) is Way.CLEAR for leg in legs):
                self.at = here
                break
        else:
            if blocked and self._creeps(beat, role, followers, traffic):
                return
        if blocked:
            self.role = passed(self.role)

    def _creeps(self, beat: int, role: Role, followers: list[Role], traffic: list[Beacon]) -> bool:
        """Round what bars every level, or near enough to a lit relay for it to withdraw."""
        for place in short_steps(role, followers, self._rules):
            end = (*place, self.at[2])
            if self._way(beat, self.at, end, traffic) is Way.CLEAR:
                self.role = role._replace(robot=role.robot._replace(position=place), excused=True)
                self.at = end
                return True
        return False

    def _way(
        self, beat: int, start: Vec3, end: Vec3, traffic: list[Beacon], *, regular: bool = False
    ) -> Way:
        return right_of_way(self.role, (start, end), traffic, beat, self._rules, regular=regular)

    def _levels(self, robot: Robot) -> Iterator[float]:
        """The levels that one round can reach, the proper one first."""
        rules, now = self._rules, self.at[2]
        proper = proper_level(robot, rules)
        if now == proper:
            yield now
        levels = (rules.cruise_level, rules.yield_level, rules.waiting_level, rules.inbound_level)
        reach = rules.settings.level_height + 1e-6
        for level in sorted((*levels, rules.refuge_level), key=lambda z: abs(z - proper)):
            if abs(level - now) <= reach and (level in levels[:3] or level == now):
                yield level

    def _hands_over(self, beat: int, hood: Neighbourhood, traffic: list[Beacon]) -> bool:
        role, rules = self.role, self._rules
        if role.successor != NOBODY:
            heir = hood.beacons.get(role.successor)
            expected = (
                heir and heir.phase is Phase.OUTBOUND and heir.errand == role.robot.identifier
            )
            if heir and expected and beat - heir.beat <= rules.give_up:
                return True
            self.role = role._replace(successor=NOBODY)
        relief = arriving_relief(role, traffic, beat, rules)
        if relief and is_under(relief.claim.stop, role.robot.position, rules):
            self.role = role._replace(successor=relief.airframe)
        return relief is not None

    def _take_refuge(
        self, beat: int, hood: Neighbourhood, silence: int, traffic: list[Beacon]
    ) -> None:
        role, rules = self.role, self._rules
        self.was_given_up = True
        goal = refuge(self.at, rules)
        obstacles = [s for other in traffic for s in claimed(other, beat, self.at, rules)]
        if is_clear((self.at, goal), obstacles, rules):
            self.at = goal
        # It cannot learn how a hand-over ended, and one identifier must never be held twice.
        shared = any(r.robot.identifier == role.robot.identifier for _, r in holders(hood))
        self.over = shared or role.successor != NOBODY
        # For the same reason the companion lays its role down before the base may name an heir.
        alive = role.robot.identifier != COMPANION or silence < 2 * rules.give_up - BEATS
        self.role = role._replace(robot=role.robot._replace(alive=alive), excused=True)

    def _come_back(self, beat: int, hood: Neighbourhood) -> None:
        """Rejoin if the line is still here. Its followers wait while it catches up."""
        role = self.role
        self.was_given_up = False
        if role.robot.identifier == COMPANION:
            self.role = role._replace(robot=role.robot._replace(alive=True))
            return
        heard = [(b, r) for b, r in holders(hood) if beat - b.beat <= MISSED]
        line_went_on = any(r.round > role.round + 2 for _, r in heard)
        has_target = any(r.robot.identifier < role.robot.identifier for _, r in heard)
        self.over = line_went_on and not has_target

    def _inherit(self, hood: Neighbourhood) -> None:
        order, role = hood.order, self.role
        if order.heir == self._me and order.companion_term > role.term:
            robot = Robot(COMPANION, role.robot.position)
            self.role = Role(role.round, robot, robot, order.companion_term, excused=True)
