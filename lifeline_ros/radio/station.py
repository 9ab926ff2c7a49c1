"""What one computer's radio sends, and what it makes of what it hears. It does no I/O.

Hellos, hearsay and the team's position go to the neighbours, and need no router. All else goes
between a drone and the base by the mesh's own routes.
"""

from math import hypot, inf
from typing import Protocol

from lifeline_ros.core.messages.beacon import BASE_STATION, FARTHEST, Beacon, Phase
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.radio.keys import Key
from lifeline_ros.radio.links import Links, Peer, apart, rank_of
from lifeline_ros.radio.messages import (
    MOST_LOSSES,
    TEAM,
    Hearsay,
    Hello,
    Message,
    Position,
    Telemetry,
)
from lifeline_ros.radio.seal import AHEAD_S, Seal
from lifeline_ros.radio.steering import Steering


class Medium(Protocol):
    def broadcast(self, datagram: bytes) -> None: ...

    def route(self, airframe: int, datagram: bytes) -> None: ...


def concerns(listener: Beacon | None, sender: Beacon) -> bool:
    """Parked airframes are no one's neighbours, and hear only the base."""
    parked = listener is not None and listener.phase is Phase.PARKED
    return sender.phase is not Phase.PARKED and (not parked or sender.airframe == BASE_STATION)


class Station:
    def __init__(
        self, rules: Rules, airframe: int, key: Key, medium: Medium, now: float, *, flooded: bool
    ) -> None:
        """`flooded`: the mesh repeats broadcasts, so only distance tells who is a neighbour."""
        self.seal = Seal(key, rules.settings.fleet_id, airframe, now)
        self.position: Position | None = None
        """The team's newest."""
        self.reports: dict[int, tuple[float, Telemetry]] = {}
        """At the base: each radio's newest, and when it came."""
        self._rules, self._me, self._medium, self._flooded = rules, airframe, medium, flooded
        self._links = Links(rules.beat)
        self._steering = Steering(rules.settings.redundancy)
        self._own: Beacon | None = None
        self._heard: dict[int, Beacon] = {}
        self._position_sent = -inf

    def announce(self, beacons: list[Beacon], now: float) -> None:
        """Once a beat: this computer's beacon, if it has one, and then its hearsay."""
        self._own = beacons[0] if beacons else None
        me = self._myself(now)
        losses = tuple(me.losses.items())
        hello = Hello(self._own, losses[:MOST_LOSSES], min(me.in_line, MOST_LOSSES))
        self._medium.broadcast(self.seal.close(hello, now))
        for silent in beacons[1:]:
            self._medium.broadcast(self.seal.close(Hearsay(silent), now))
        drops = tuple(self.seal.drops)
        if self._me == BASE_STATION:
            self.reports[BASE_STATION] = now, Telemetry(Hello(self._own, losses), drops)
        else:
            self.send(BASE_STATION, Telemetry(hello, drops), now)
        # In case it was lost on the way. A fix that has stopped is not kept alive for long.
        position, beat = self.position, self._rules.beat
        if position and now - self._position_sent > 1.5 * beat > (now - position.time) / BEATS:
            self._pass_on(position, now)

    def send(self, airframe: int, message: Message, now: float) -> None:
        self._medium.route(airframe, self.seal.close(message, now))

    def locate(self, position: Position, now: float) -> bool:
        """Takes a position of the team and passes it on, if it is news."""
        position = position._replace(time=round(position.time, 3))
        newest = self.position.time if self.position else -inf
        if not (newest < position.time <= now + AHEAD_S and hypot(*position.place) < FARTHEST):
            return False
        self.position = position
        self._pass_on(position, now)
        return True

    def take(self, sender: int, message: Message, now: float) -> list[Beacon]:
        """Takes what `seal` has opened. Returns the beacons that this computer is to hear."""
        if isinstance(message, Telemetry):
            self.reports[sender] = now, message
        elif isinstance(message, Hello) and self._is_near(sender, message.beacon):
            beacon = message.beacon
            peer = self._peer(sender, beacon, dict(message.losses))._replace(
                in_line=message.in_line
            )
            self._links.hear(peer, now)
            if beacon:
                self._heard[sender] = beacon
                return [beacon] if concerns(self._own, beacon) else []
        elif isinstance(message, Hearsay) and (teller := self._heard.get(sender)):
            parked = self._own is not None and self._own.phase is Phase.PARKED
            near = any(peer.airframe == sender for peer in self._links.peers(now))
            if near and not parked and concerns(self._own, teller):
                return [message.beacon]
        return []

    def telemetry(self, since: float) -> list[Beacon]:
        """At the base: each sender's newest beacon, by whichever way it has come lately."""
        routed = (report.hello.beacon for at, report in self.reports.values() if at > since)
        direct = (b for b in self._heard.values() if (b.beat + 1) * self._rules.beat > since)
        beacons = sorted((*filter(None, routed), *direct), key=lambda beacon: beacon.beat)
        return list({beacon.airframe: beacon for beacon in beacons}.values())

    def shunned(self, now: float) -> set[int]:
        """Once a beat: the neighbours whose routing packets the router should not get."""
        return self._steering.shunned(self._myself(now), self._links.peers(now))

    def _pass_on(self, position: Position, now: float) -> None:
        self._position_sent = now
        self._medium.broadcast(self.seal.close(position, now))

    def _is_near(self, sender: int, beacon: Beacon | None) -> bool:
        if not self._flooded:
            return True
        here, there = self._place(self._me, self._own), self._place(sender, beacon)
        if not (here and there and hypot(*there) < FARTHEST):
            return False
        return self._rules.space.link(here, there) >= 0

    def _myself(self, now: float) -> Peer:
        me = self._peer(self._me, self._own, {})
        peers = sorted(self._links.peers(now), key=lambda p: (p.rank is None, apart(me, p)))
        losses = {p.airframe: self._links.loss(p.airframe, now) for p in peers}
        return me._replace(losses=losses, in_line=sum(p.rank is not None for p in peers))

    def _peer(self, airframe: int, beacon: Beacon | None, losses: dict[int, int]) -> Peer:
        # As if at the base, so that its reports go straight there, and not by a relay overhead.
        parked = beacon and beacon.phase is Phase.PARKED
        place = ZERO if parked else self._place(airframe, beacon)
        return Peer(airframe, place, rank_of(beacon), losses)

    def _place(self, airframe: int, beacon: Beacon | None) -> Vec3 | None:
        if airframe == TEAM and self.position:
            return self._rules.team_antenna(self.position.place)
        return beacon.position if beacon else None
