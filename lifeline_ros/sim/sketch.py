"""The line alone along a route, by the rule that flies: many times quicker than a mission.

Launches are instant, no beacon is lost, and a round is flown only when the team is a step ahead.
"""

from collections.abc import Callable, Iterator
from math import dist
from typing import NamedTuple

from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import LARGEST_COUNT, NOBODY, Mode, Order, Role
from lifeline_ros.core.messages.rounds import Look
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.geometry import close_pairs
from lifeline_ros.paper.model import BASE, COMPANION, Point, Robot
from lifeline_ros.tracks import Track

_STATION = Robot(LARGEST_COUNT, BASE)


class Stage(NamedTuple):
    time: float
    team: Point
    posts: list[Point]
    """The companion's place, and then each relay's."""
    linked: bool
    homebound: int
    """Relays that have withdrawn and not yet landed."""


def sketch(
    track: Track, rules: Rules, radius: float, may_launch: Callable[[list[Point]], bool]
) -> Iterator[Stage]:
    """`radius` is the batteries' limit, and `may_launch` says if these posts leave a relay."""
    s, line = rules.settings, _Line(rules, radius)
    landings: list[float] = []
    last, restless = BASE, True
    for tick in range(int(track.duration / s.tick) + 1):
        time = tick * s.tick
        team = track.position_at(time)
        if not restless and dist(team, last) < s.step:
            continue
        before = line.posts()
        left = line.advance(team, ready=may_launch(before))
        landings = [at for at in landings if at > time]
        landings += [time + rules.time_home(rules.far(place)) for place in left]
        posts, antenna = line.posts(), rules.team_antenna(team)
        ends = (rules.space.at(post, rules.cruise_level) for post in posts)
        linked = any(rules.space.link(end, antenna) >= 0 for end in ends)
        last = team
        moving = any(dist(*pair) > s.step / 4 for pair in zip(before, posts, strict=False))
        restless = moving and dist(posts[0], team) > s.step
        yield Stage(time, team, posts, linked, len(landings))


class _Line:
    def __init__(self, rules: Rules, radius: float) -> None:
        self._rules, self._rule = rules, line_rule(rules)
        self._order = Order(mode=Mode.FOLLOW, radius=radius)
        self._roles = [_launched(COMPANION)]
        self._base = Role(0, _STATION, _STATION, target=COMPANION)
        self._launches = 0

    def posts(self) -> list[Point]:
        return [role.robot.position for role in self._roles]

    def advance(self, team: Point, *, ready: bool) -> list[Point]:
        """One round. Returns the places of those that withdraw."""
        rules, roles = self._rules, [*self._roles, self._base]
        heard: list[list[Role]] = [[] for _ in roles]
        for _, i, j in close_pairs([role.robot.position for role in roles], rules.audible):
            heard[i].append(roles[j])
            heard[j].append(roles[i])
        *looks, from_base = map(_look, roles, heard)
        moved = [
            self._rule.move(role, rules.cruise_level, seen, self._order, team).role
            for role, seen in zip(self._roles, looks, strict=True)
        ]
        self._roles = [role for role in moved if role.robot.alive]
        target, due = self._rule.base(self._base, from_base)
        if due and ready:
            self._launches += 1
            self._roles.append(_launched(self._launches))
        self._base = self._base._replace(
            target=target.identifier if target else NOBODY, leash=0.0 if ready else rules.base_leash
        )
        return [role.robot.position for role in moved if not role.robot.alive]


def _launched(identifier: int) -> Role:
    robot = Robot(identifier, BASE)
    return Role(0, robot, robot._replace(launched=False))


def _look(role: Role, heard: list[Role]) -> Look:
    robots = [other.robot for other in heard if other.robot is not _STATION]
    followers = [other for other in heard if other.target == role.robot.identifier]
    return Look(True, None, robots, followers, heard)
