"""What the team gets of the chain in a rehearsal, from what its phone and the laptop write down.

The phone sends numbered datagrams. A datagram's number is the tenth of a second in which it is
due, so the judge knows what to expect. All times are on the mission's clock.
"""

import json
from collections import Counter
from pathlib import Path

PER_SECOND = 10
_IN_FLIGHT_S = 2.0
"""How long a datagram may take before it counts as lost."""
_DIARY, _PLACE = "devices.log", "phone.json"


def write_place(folder: str, wall_time: float, latitude: float, longitude: float) -> None:
    """What the phone's own GNSS receiver measures."""
    (draft := Path(folder, f"{_PLACE}.new")).write_text(
        json.dumps([wall_time, latitude, longitude])
    )
    draft.replace(Path(folder, _PLACE))


def read_place(folder: str) -> list[float] | None:
    path = Path(folder, _PLACE)
    return json.loads(path.read_text()) if path.exists() else None


class Diary:
    """One file, to which both devices append and which the judge reads."""

    def __init__(self, folder: str) -> None:
        self._path, self._read = Path(folder, _DIARY), 0

    def write(self, kind: str, *numbers: float) -> None:
        with self._path.open("a") as file:
            file.write(json.dumps([kind, *numbers]) + "\n")

    def news(self) -> list[tuple[str, list[float]]]:
        with self._path.open("a+b") as file:
            file.seek(self._read)
            *lines, _unfinished = file.read().split(b"\n")
        self._read += sum(len(line) + 1 for line in lines)
        return [(kind, numbers) for kind, *numbers in map(json.loads, lines)]


class Arrivals:
    """The share of the drones' own beacons that reach the base."""

    def __init__(self) -> None:
        self._expected: set[tuple[int, int]] = set()
        self._arrived: set[tuple[int, int]] = set()
        self._due = self._delivered = 0

    def expect(self, airframe: int, beat: int) -> None:
        self._expected.add((airframe, beat))

    def arrive(self, airframe: int, beat: int) -> None:
        self._arrived.add((airframe, beat))

    def settle(self, last_beat: int) -> None:
        """Judges the beacons up to this beat."""
        due = {each for each in self._expected if each[1] <= last_beat}
        self._due += len(due)
        self._delivered += len(due & self._arrived)
        self._expected -= due
        self._arrived = {each for each in self._arrived if each[1] > last_beat}

    def share(self) -> float | None:
        return round(self._delivered / self._due, 4) if self._due else None


class Silence:
    """The longest wait for something that should keep coming, while it counts."""

    def __init__(self) -> None:
        self.longest: float | None = None
        self._since: float | None = None

    def hear(self, time: float) -> None:
        if self._since is not None:
            self.longest = max(self.longest or 0.0, round(time - self._since, 1))
            self._since = max(self._since, time)

    def settle(self, now: float, *, counts: bool) -> None:
        self._since = (self._since or now) if counts else None
        if self._since is not None:
            self.longest = max(self.longest or 0.0, round(now - self._since, 1))


class Tally:
    """What has arrived of all that was due while the fleet served the team."""

    def __init__(self) -> None:
        self.due = self.delivered = self.gap = self.longest_gap = 0
        self._arrived: set[int] = set()
        self._next: int | None = None
        self._round_trips: Counter[float] = Counter()
        self._counts = False
        self._tcp, self._map = Silence(), Silence()
        self._tcp_bytes = self._tcp_breaks = 0

    def take(self, kind: str, numbers: list[float]) -> None:
        """One entry of the diary."""
        if kind == "datagram":
            self._arrived.add(int(numbers[0]))
        elif not self._counts:
            return
        elif kind == "round_trip":
            self._round_trips[float(f"{1000 * numbers[0]:.2g}")] += 1
        elif kind == "map":
            self._map.hear(numbers[0])
        elif kind == "tcp":
            self._tcp.hear(numbers[0])
            self._tcp_bytes += int(numbers[1])
        elif kind == "tcp_break":
            self._tcp_breaks += 1

    def settle(self, now: float, *, counts: bool) -> list[float]:
        """Judges the datagrams that have had their time. Returns each gap that has ended, in s."""
        self._counts = counts
        for silence in self._tcp, self._map:
            silence.settle(now, counts=counts)
        last, ended = int((now - _IN_FLIGHT_S) * PER_SECOND), []
        for number in range(self._next or last, last) if counts else ():
            self.due += 1
            if number in self._arrived:
                ended += [self.gap / PER_SECOND] * bool(self.gap)
                self.delivered, self.gap = self.delivered + 1, 0
            else:
                self.gap += 1
                self.longest_gap = max(self.longest_gap, self.gap)
        self._next = last
        self._arrived = {number for number in self._arrived if number >= last}
        return ended

    def is_flowing(self) -> bool:
        return bool(self._arrived)

    def figures(self) -> dict[str, float | None]:
        trips, seconds = sorted(self._round_trips.elements()), self.due / PER_SECOND
        return {
            "delivered_share": round(self.delivered / self.due, 4) if self.due else None,
            "longest_gap_s": self.longest_gap / PER_SECOND if self.due else None,
            "round_trip_ms": trips[len(trips) // 2] if trips else None,
            "tcp_kbit_s": round(self._tcp_bytes * 8 / 1000 / seconds, 1) if self.due else None,
            "tcp_longest_gap_s": self._tcp.longest,
            "tcp_breaks": self._tcp_breaks if self.due else None,
            "map_longest_gap_s": self._map.longest,
        }
