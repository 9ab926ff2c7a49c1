"""A message as a signed datagram: a header, the message, and a tag over both.

Nothing is stored against replays. A datagram bears the time on the fleet's clock, must be recent,
and must be newer than its sender's last of that kind. A process that has just started takes only
times that no earlier process could have taken, so it is deaf for its first `AHEAD_S`.
"""

import hmac
import struct
from collections import deque

from lifeline_ros.radio.keys import Key
from lifeline_ros.radio.messages import VERSION, Drop, Message, decode, encode

AHEAD_S, BEHIND_S = 2.0, 10.0
"""How far a datagram's time may be from the receiver's."""
_HEADER = struct.Struct("<BHh6s")
"""Version, fleet, sender, and milliseconds. This and the tag are the same in every version."""
_TAG = 10
"""Bytes of HMAC-SHA256 that are sent."""
_REMEMBERED = 64
"""Times kept for each sender and kind, only to tell a replay from a straggler."""


class Seal:
    def __init__(self, key: Key, fleet_id: int, airframe: int, now: float) -> None:
        self.drops = [0] * len(Drop)
        self.off_clock: dict[int, tuple[float, float]] = {}
        """For senders refused as stale: when that last was, and how far ahead their time was."""
        self.other_versions: dict[int, tuple[float, int]] = {}
        """For senders of another version: when one was last heard, and which version it has."""
        self._key, self._fleet_id, self._me = key, fleet_id, airframe
        self._floor = now + AHEAD_S
        self._taken: dict[tuple[int, bytes], deque[float]] = {}
        self._sent = 0

    def close(self, message: Message, now: float) -> bytes:
        # Times rise within a millisecond too, but follow a clock that was set back.
        stamp = round(now * 1000)
        self._sent = self._sent + 1 if 0 <= self._sent - stamp < AHEAD_S * 1000 else stamp
        header = _HEADER.pack(VERSION, self._fleet_id, self._me, self._sent.to_bytes(6, "little"))
        signed = header + encode(message)
        return signed + self._key.sign(signed)[:_TAG]

    def open(self, datagram: bytes, now: float) -> tuple[int, Message] | None:
        """Its sender and message, or None after counting why it was dropped."""
        opened = self._judge(datagram, now)
        if isinstance(opened, Drop):
            self.drops[opened] += 1
            return None
        return opened

    def _judge(self, datagram: bytes, now: float) -> tuple[int, Message] | Drop | None:
        signed, tag = datagram[:-_TAG], datagram[-_TAG:]
        if len(signed) <= _HEADER.size:
            return Drop.UNREADABLE
        version, fleet_id, sender, stamp = _HEADER.unpack_from(signed)
        if fleet_id != self._fleet_id:
            return Drop.FOREIGN
        # Before anything is remembered: else one forged time would lock a sender out.
        if not hmac.compare_digest(tag, self._key.sign(signed)[:_TAG]):
            return Drop.FORGED
        if version != VERSION:
            self.other_versions[sender] = now, version
            return Drop.OTHER_VERSION
        time, body = int.from_bytes(stamp, "little") / 1000, signed[_HEADER.size :]
        if not -BEHIND_S <= time - now <= AHEAD_S:
            self.off_clock[sender] = now, time - now
            return Drop.STALE
        if time <= self._floor:
            # A prompt one that comes during the deaf start is nobody's fault.
            return Drop.REPLAYED if now - time > AHEAD_S else None
        # By kind, since routed messages and broadcasts may overtake each other.
        taken = self._taken.setdefault((sender, body[:1]), deque(maxlen=_REMEMBERED))
        if sender == self._me or time in taken:
            return Drop.REPLAYED
        if taken and time < taken[-1]:
            return Drop.OVERTAKEN
        taken.append(time)
        try:
            return sender, decode(body)
        except ValueError:
            return Drop.UNREADABLE
