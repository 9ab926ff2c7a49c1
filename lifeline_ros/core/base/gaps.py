"""The base's record of posts from which it hears nothing, and where the line should look for them.

When a relay falls silent, all the drones beyond it go unheard too. So of several missing
identifiers, the highest is the likely cause, and the others are only *hidden* behind it. The line
is sent to the highest first. When it has been there and heard nothing, that identifier is written
off, and the line is sent on to the next.
"""

from dataclasses import dataclass
from math import dist

from lifeline_ros.core.airspace.claims import MOST_ROOM
from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Phase, Role
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.protocols.peers import PROMPT, Peers, peer_at
from lifeline_ros.core.settings.rules import BEATS, BEATS_A_HOP, GRACE, STOPS_WITHIN, Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point


def has_lost_its_target(role: Role) -> bool:
    is_relay = role.robot.identifier != COMPANION
    return is_relay and role.target == NOBODY and role.before.launched


def joined_to(first: int, line: Line, rules: Rules) -> Line:
    """The line from its member `first` outward, up to the first relay that has nobody to follow.

    The base may still hear the drones beyond there, through some drone that is not in the line.
    """
    while first in line:
        beacon, role = line[first]
        ahead = (line[identifier][0].claim.at for identifier in line if identifier < first)
        # One whose target has only just come back will follow it again in its next round.
        if has_lost_its_target(role) and not any(
            rules.should_hear(beacon.claim.at, at) for at in ahead
        ):
            return {identifier: line[identifier] for identifier in line if identifier >= first}
        first = role.target if role.target < first else NOBODY
    return line


@dataclass
class _Post:
    place: Point
    last: Beacon | None
    """The last beacon from this post. None if this base has never heard one."""
    missed_for: int = 0
    """Beats since the line last had a drone here, as far as the base knows."""
    searched_for: int = 0
    """Beats for which a listener has been near enough to hear a drone here."""
    hidden: bool = False
    """A nearer gap hid it, so its drone may have flown on for a while."""


class Gaps:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._posts: dict[int, _Post] = {}
        """One for each identifier that should be in the line."""
        self.missing: list[int] = []
        self.companion_is_written_off = False

    def update(self, fleet: Peers, line: Line, companion_expected_at: Point | None) -> None:
        """Once a tick. `companion_expected_at` is set if there should be a companion."""
        posts = self._posts
        for identifier, (beacon, role) in line.items():
            posts[identifier] = _Post(role.robot.position, beacon)
        if companion_expected_at is not None:
            posts.setdefault(COMPANION, _Post(companion_expected_at, None))
        missing = [identifier for identifier in posts if identifier not in line]
        listeners = [BASE, *(role.robot.position for _, role in line.values())]
        self.companion_is_written_off = False
        for identifier in missing:
            post = posts[identifier]
            post.hidden |= identifier < max(missing)
            post.missed_for += BEATS
            post.searched_for = post.searched_for + BEATS if self._hears(listeners, post) else 0
            if not self._is_written_off(identifier, post, fleet):
                continue
            if identifier == COMPANION:
                self.companion_is_written_off = True
            else:
                del posts[identifier]
        self.missing = [identifier for identifier in missing if identifier in posts]

    @property
    def search(self) -> Point | None:
        """The nearest missing post. With none missing, that of the line's head."""
        return self._sought.place if self._posts else None

    def way_to_go(self, head: Point) -> float:
        """How far the line's head must fly. A hidden drone should answer from a hop away."""
        if not self._posts:
            return 0.0
        way, range_to_it = dist(head, self._sought.place), self._rules.hop - self._rules.overrun
        return way - range_to_it if self._sought.hidden and way > range_to_it else way

    def as_hearsay(self, beacon: Beacon) -> Beacon:
        """A lost drone's last beacon, with room for a hidden one to have flown on."""
        post = self._posts.get(beacon.role.robot.identifier) if beacon.role else None
        if post and post.hidden:
            return beacon._replace(extra_error=max(beacon.extra_error, self._rules.overrun))
        return beacon

    @property
    def _sought(self) -> _Post:
        return self._posts[max(self.missing, default=min(self._posts))]

    def _hears(self, listeners: list[Point], post: _Post) -> bool:
        """Whether one of them is near enough to the post, or as near as the claim there allows."""
        if post.last is None:
            return False  # A base that has never heard this post does not know where it is.
        rules, room = self._rules, min(self.as_hearsay(post.last).extra_error, MOST_ROOM)
        near = max(rules.hop / 2 + 1, room + 2 * rules.zones.D + rules.separation)
        return any(dist(post.place, at) <= near for at in listeners)

    def _is_written_off(self, identifier: int, post: _Post, fleet: Peers) -> bool:
        rules = self._rules
        # By this time a drone that is cut off has started for home.
        if post.missed_for > rules.abandon + GRACE + BEATS_A_HOP * rules.airframes // 2:
            return True
        if post.last is None:
            return False
        if _has_left(identifier, post.last, fleet):
            return True
        # It is given a tick more than the drones give it. A companion is worth a longer look.
        lost = peer_at(fleet.beat - BEATS, post.last, rules).is_lost
        return lost and post.searched_for > (STOPS_WITHIN if identifier == COMPANION else 0)


def _has_left(identifier: int, last: Beacon, fleet: Peers) -> bool:
    """Its drone was heard to leave the line, and no relief can have taken the post unheard."""
    if fleet.beacons[last.airframe].phase is Phase.IN_LINE:
        return False
    reliefs = (peer for peer in fleet.drones() if peer.beacon.relieves == identifier)
    return all(peer.age <= PROMPT or peer.is_lost for peer in reliefs)
