"""Notices senders whose beacons are dated in the future, or always arrive old."""

from typing import NamedTuple

from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.core.messages.vetting import is_plausible
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.protocols.peers import PROMPT, Peers
from lifeline_ros.core.settings.rules import BEATS, Rules


class _Offset(NamedTuple):
    noticed_at: int
    age: int
    """That of the beacon when it arrived. It is negative if the sender's clock is ahead."""
    in_a_row: int


class Clocks:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._offsets: dict[int, _Offset] = {}

    def note(self, beat: int, beacon: Beacon, age: int, *, is_news: bool) -> None:
        """With each beacon that did not arrive promptly. An old one counts only if it is news."""
        if is_news or (age < 0 and is_plausible(beacon, None, self._rules)):
            last = self._offsets.get(beacon.airframe)
            in_a_row = last.in_a_row + 1 if last and beat - last.noticed_at <= PROMPT else 1
            self._offsets[beacon.airframe] = _Offset(beat, age, in_a_row)

    def check(self, peers: Peers, *, all_silent: bool) -> Check:
        for airframe, (noticed_at, age, in_a_row) in sorted(self._offsets.items()):
            if peers.beat - noticed_at > BEATS:
                continue
            peer = peers.get(airframe)
            name = peer.beacon.name if peer else f"airframe {airframe}"
            # A beacon from a clock that is right is one beat old when it arrives.
            seconds = abs(age - 1) * self._rules.beat
            if age < 0:
                return Check("clocks", Level.ERROR, f"{name} has a clock about {seconds:g} s ahead")
            if in_a_row >= 2 * BEATS and peer and peer.age > PROMPT:
                message = f"{name} has a clock or a link about {seconds:g} s behind"
                return Check("clocks", Level.ERROR, message)
        if all_silent:
            return Check("clocks", Level.STALE, "no telemetry")
        return Check("clocks", Level.OK, "in step")
