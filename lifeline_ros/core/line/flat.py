"""The line's rule on flat ground: the paper's robogram, with the leash and the search of a gap."""

from math import dist, hypot, inf

from lifeline_ros.core.batteries.radius import FlatRadius
from lifeline_ros.core.line.flat_forecast import FlatForecast
from lifeline_ros.core.line.leash import Leash, keeps_all, leashed, leashes_on
from lifeline_ros.core.line.rule import NO_RELAY, Finding, Launch, Move
from lifeline_ros.core.messages.beacon import NOBODY, Mode, Order, Role
from lifeline_ros.core.protocols.rounds import Look
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper import Homeward, Strategy
from lifeline_ros.paper.axioms import check_move_to, check_new_pos, check_target
from lifeline_ros.paper.geometry import nearest_in_both, towards
from lifeline_ros.paper.invariants import INVARIANTS, views
from lifeline_ros.paper.model import BASE, COMPANION, Observation, Point, Robot, observe, within
from lifeline_ros.paper.robogram import launch_is_due, move_or_light, must_withdraw

_HOMEWARD = Homeward()


class FlatLine:
    yield_levels_suffice = True
    leads_reliefs = True

    def __init__(self, rules: Rules, link_limit: float) -> None:
        self._rules, self._zones, self._link_limit = rules, rules.zones, link_limit

    # For a drone.

    def move(self, role: Role, level: float, seen: Look, order: Order, team: Point | None) -> Move:
        if role.robot.identifier == COMPANION:
            return self._companion(role, seen, order, team)
        after, here = self._relay(role, seen, order), role.robot.position
        can_wait = after.target != NOBODY and dist(here, after.target_position) <= self._zones.Dp
        return Move(after, here if can_wait else after.target_position)

    def may_go_round(
        self, role: Role, there: Point, target: Point | None, followers: list[Role], stretch: bool
    ) -> bool:
        zones = self._zones
        leashes = leashes_on(role, followers, zones)
        if target:
            leashes.append(Leash(target, zones.Dmax if stretch else zones.Dp))
        return keeps_all(leashes, role.robot.position, there)

    def _companion(self, role: Role, seen: Look, order: Order, team: Point | None) -> Move:
        here, zones = role.robot.position, self._zones
        if order.mode is Mode.RECALL or order.drawing_in:
            goal = BASE
        else:
            goal = team if team is not None and order.mode is Mode.FOLLOW else here
        goal = self.companion_post(here, order, goal)
        wanted = towards(here, goal, zones.D)
        new_pos = leashed(here, wanted, leashes_on(role, seen.followers, zones), None, zones)
        robot = Robot(COMPANION, new_pos)
        return Move(Role(role.round + 1, robot, role.robot, held_back=new_pos != wanted), goal)

    def _relay(self, role: Role, seen: Look, order: Order) -> Role:
        me, zones, limit = role.robot, self._zones, self._link_limit
        obs = observe(me, seen.robots, zones)
        if must_withdraw(obs):
            return Role(role.round + 1, me._replace(alive=False), me)
        # Only a strategy that pulls the line in brings the relays home with the companion.
        coming_in = order.mode is Mode.RECALL or order.drawing_in
        strategy = _HOMEWARD if coming_in else self._rules.strategy
        target, chosen = self._choose(obs, strategy, seen, order)

        # The fence, a fading link and the leash all act before the robogram's test for danger,
        # because that test is what keeps robots apart.
        chosen = wanted = self._rules.fenced(chosen)
        ahead = target.position if target else None
        if ahead and not within(dist(wanted, ahead), limit):
            wanted = nearest_in_both(wanted, me.position, zones.D, ahead, limit)
        leashes = leashes_on(role, seen.followers, zones)
        new_pos = leashed(me.position, wanted, leashes, ahead, zones)
        robot = Robot(me.identifier, new_pos)
        if obs.robots:
            robot = move_or_light(strategy, obs, new_pos)
            check_move_to(obs, new_pos, not robot.light)
        if robot.light:
            # A lit relay follows nobody. Its link in the line is to the robot that stopped it.
            target = min(obs.robots, key=lambda other: dist(me.position, other.position))

        leash = zones.Dp if any(each.slack(robot.position) < zones.D for each in leashes) else None
        if ahead and wanted != chosen and not robot.light:
            closed_in = new_pos == wanted and within(dist(new_pos, ahead), limit + zones.D)
            leash = leash if closed_in else limit
        return Role(
            role.round + 1,
            robot,
            me,
            target.identifier if target else NOBODY,
            target.position if target else order.search,
            leash,
            held_back=new_pos != wanted,
            deviated=new_pos != chosen or not obs.robots,
        )

    def _choose(
        self, obs: Observation, strategy: Strategy, seen: Look, order: Order
    ) -> tuple[Robot | None, Point]:
        """A relay's target and its next place, before any restraint."""
        if obs.robots:
            target = strategy.choose_target(obs)
            check_target(obs, target)
            chosen = strategy.choose_new_pos(obs, target.position)
            check_new_pos(obs, target.position, chosen)
            return target, chosen
        # In the paper a relay that sees nobody withdraws. In flight that means that there is a
        # gap, so it heads for whoever it still hears, or else for where the base tells it to look.
        me = obs.me
        lower = (robot for robot in seen.robots if robot.identifier < me.identifier)
        heard = min(lower, key=lambda robot: dist(me.position, robot.position), default=None)
        return heard, towards(me.position, heard.position if heard else order.search, obs.zones.D)

    # For a drone in a hurry.

    def companion_post(self, here: Point, order: Order, aim: Point) -> Point:
        return self._rules.fenced(towards(BASE, aim, order.radius))

    def relay_post(self, here: Point, order: Order, target: Point) -> Point:
        """It never hurries towards the base, since its target will soon need it farther out."""
        post = towards(target, BASE, self._zones.launch)
        return post if dist(here, target) > self._zones.launch else here

    def holds_up(self, relay: Role, target: Role) -> bool:
        return False  # Its post is already as near to its target as it needs to be.

    def is_stuck(self, follower: Role) -> bool:
        return False

    def way(self, here: Point, goal: Point, order: Order, followers: list[Role]) -> Point:
        return goal

    def spare_ahead(self, follower: Point | None, target: Point) -> float:
        if follower is None:
            return self._rules.base_leash - hypot(*target)
        return self._zones.Dmax - 2 * self._zones.D - dist(follower, target)

    def spare_behind(self, follower: Point, target: Point, goal: Point) -> float:
        return self.spare_ahead(follower, target)

    # For the base.

    def base(self, role: Role, seen: Look, order: Order) -> tuple[Robot | None, bool]:
        nearest = min(seen.robots, key=lambda robot: hypot(*robot.position), default=None)
        return nearest, launch_is_due(seen.robots, self._zones)

    def launch(self, target: Robot | None) -> Launch:
        """A detour may have taken the target so far out that one more step would take it out of
        a new relay's range. The base then keeps it on the leash until that relay has it."""
        near = target is None or within(hypot(*target.position), self._rules.base_leash)
        return Launch(lifts_leash=near, follows_new_relay=near)

    def needs_a_relay(self, place: Point) -> bool:
        return hypot(*place) >= self._zones.launch

    def forecast(self) -> FlatForecast:
        return FlatForecast(self._rules)

    def radius_rule(self) -> FlatRadius:
        return FlatRadius()

    def chains(self) -> None:
        return None

    # For the monitor.

    def check(self, roles: dict[int, Role]) -> dict[str, Finding]:
        zones, robots = self._zones, [role.robot for role in roles.values() if role.robot.alive]
        seen, margins = views(robots, zones), {}
        nearest = [min(view)[0] if view else inf for view in seen.values()]
        if nearest and max(nearest) < inf:
            margins = {"path": zones.Dmax - max(nearest), "no_collision": min(nearest)}
        findings = {}
        for invariant in INVARIANTS:
            breaches = [
                (f"at identifier {' and '.join(map(str, culprits))}", tuple(culprits))
                for culprits in invariant(seen, zones)
            ]
            findings[invariant.__name__] = Finding(breaches, margins.get(invariant.__name__))
        distance = min(hypot(*robot.position) for robot in robots)
        where = f"with the nearest drone {distance:.0f} m from the base"
        breaches = [] if within(distance, zones.Dmax) else [(where, tuple(roles))]
        return findings | {"base_link": Finding(breaches, zones.Dmax - distance)}

    def has_recovered(self, roles: dict[int, Role]) -> bool:
        """The base's link is guaranteed only from within its leash, where a launch is in time."""
        robots = (role.robot for role in roles.values() if role.robot.alive)
        return any(within(hypot(*robot.position), self._rules.base_leash) for robot in robots)

    def why_held_back(self, companion: Role, roles: list[Role]) -> str:
        return NO_RELAY

    def is_at_battery_limit(self, companion: Point, order: Order) -> bool:
        return False  # Here the order's `distance_left` says it all.

    def is_out_of_bounds(self, team: Point) -> bool:
        return False  # The only bound is a radius, and `distance_left` warns of that too.
