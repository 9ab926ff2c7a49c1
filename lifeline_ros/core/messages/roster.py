"""The ground's picture of the fleet: each airframe's newest beacon, as the mesh delivers it."""

from collections.abc import Iterable
from math import dist, hypot

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Role, is_plausible
from lifeline_ros.core.settings.rules import PROMPT, RECENT, Rules
from lifeline_ros.paper.model import BASE, COMPANION

Line = dict[int, tuple[Beacon, Role]]
"""Each identifier's holder and role."""


class Roster:
    def __init__(self, rules: Rules) -> None:
        self.beacons: dict[int, Beacon] = {}
        self.ahead: dict[int, tuple[int, int]] = {}
        """For senders whose clock is ahead: when that was last seen, and by how many beats."""
        self.behind: dict[int, tuple[int, int, int]] = {}
        """For senders whose news is always old: when, by how many beats, and how often in a row."""
        self.dropped = 0
        self._rules = rules

    def hear(self, beat: int, beacons: Iterable[Beacon]) -> list[Beacon]:
        """Returns those that were news."""
        news, rules, table, vetted = [], self._rules, self.beacons, self._rules.vetted
        for beacon in beacons:
            sender, sent = beacon.airframe, beacon.beat
            known = table.get(sender)
            if known and sent <= known.beat:
                continue
            if not (vetted.get(sender) is beacon or is_plausible(beacon, known, rules)):
                self.dropped += 1
            elif sent > beat:
                self.ahead[sender] = beat, sent - beat
            else:
                table[sender] = beacon
                news.append(beacon)
                if (age := beat - sent) > PROMPT:
                    self.behind[sender] = beat, age, self.behind.get(sender, (0, 0, 0))[2] + 1
                elif self.behind:
                    self.behind.pop(sender, None)
        return news

    def recent(self, beat: int) -> list[Beacon]:
        return [
            beacon
            for beacon in self.beacons.values()
            if beat - beacon.beat <= RECENT and beacon.airframe != BASE_STATION
        ]


def line_of(beacons: Iterable[Beacon]) -> Line:
    """Who holds each identifier. During a hand-over that is the later term."""
    line: Line = {}
    for beacon in beacons:
        if role := beacon.live_role:
            rival = line.get(role.robot.identifier)
            if rival is None or role.term > rival[1].term:
                line[role.robot.identifier] = beacon, role
    return line


def slack(line: Line, rules: Rules) -> float:
    """How much farther the companion can go before the base must launch another relay."""
    if not line:
        return 0.0
    zones = rules.zones
    role = min((role for _, role in line.values()), key=lambda r: dist(r.robot.position, BASE))
    total = zones.launch - hypot(*role.robot.position)
    while role.robot.identifier != COMPANION and role.target in line:
        target = line[role.target][1]
        if target.robot.identifier >= role.robot.identifier:
            break
        total += zones.Dp - dist(role.robot.position, target.robot.position)
        role = target
    return total
