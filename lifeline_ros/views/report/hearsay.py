"""Samples from telemetry alone, which is all that the recording of a real flight has.

From the ground a silence looks like a crash, and only the rest of the recording tells them apart:
a drone that is never heard again was lost when it fell silent.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Mode, Phase
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.sim.ground import OFF_THE_GROUND, Ground
from lifeline_ros.sim.trace import Row
from lifeline_ros.views.report.flight import Sample, in_line


class _Word(NamedTuple):
    beat: int
    term: int
    flying: bool
    row: Row


class Hearsay:
    def __init__(self, rules: Rules) -> None:
        self._rules, self._ground = rules, Ground(rules.settings)
        self._words: defaultdict[int, list[_Word]] = defaultdict(list)
        self._modes: dict[int, Mode] = {}
        self._last: dict[int, _Word] = {}

    def add(self, beacons: Iterable[Beacon]) -> None:
        for beacon in beacons:
            words = self._words[beacon.beat]
            if beacon.phase is Phase.BASE:
                self._modes[beacon.beat] = beacon.order.mode
                continue
            word, known = _word(beacon, self._ground), self._last.get(beacon.airframe)
            self._last[beacon.airframe] = word
            if word.flying or (known and known.flying):
                words.append(word)

    def beats(self) -> list[int]:
        """Those with telemetry, and enough of each gap to show that it is one."""
        end = max(self._words, default=0)
        return sorted({b + n for b in self._words for n in range(BEATS + 2) if b + n <= end})

    def samples(self) -> Iterator[Sample]:
        beats = self.beats()
        lost = {w for w in self._last.values() if w.beat + self._rules.give_up < beats[-1]}
        aloft: dict[int, _Word] = {}
        mode, bereft_at = Mode.IDLE, None
        for beat in beats:
            mode = self._modes.get(beat, mode)
            for word in [word for word in aloft.values() if word in lost]:
                del aloft[word.row.airframe]
                if in_line(word.row):
                    bereft_at = beat
            aloft |= {word.row.airframe: word for word in self._words.get(beat, ())}
            aloft = {airframe: word for airframe, word in aloft.items() if word.flying}
            rows = _one_holder_each(list(aloft.values()))
            ages = {airframe: beat - word.beat for airframe, word in aloft.items()}
            unheard = [row for row in rows if ages[row.airframe] > BEATS]
            cut_off = any(map(in_line, unheard))
            # A loss explains the silence of those beyond it, until they are heard again.
            if bereft_at is not None and not cut_off and beat > bereft_at + 2 * BEATS:
                bereft_at = None
            yield Sample(
                beat * self._rules.beat,
                [row for row in rows if ages[row.airframe] <= BEATS],
                Mode.FOLLOW <= mode <= Mode.RECALL,
                old=frozenset(airframe for airframe, age in ages.items() if age),
                unheard=unheard,
                doubtful=cut_off and bereft_at is None,
            )


def _word(beacon: Beacon, ground: Ground) -> _Word:
    role = beacon.role
    row = Row(beacon.airframe, NOBODY, beacon.position, False, True, False)
    if role and (beacon.live_role or (role.robot.identifier and not role.robot.alive)):
        robot = role.robot
        row = Row(row.airframe, robot.identifier, row.position, robot.light, robot.alive, True)
    flying = beacon.phase is not Phase.PARKED and ground.height_of(beacon.position) > OFF_THE_GROUND
    return _Word(beacon.beat, beacon.term, flying, row)


def _one_holder_each(words: list[_Word]) -> list[Row]:
    """During a hand-over the later term holds the identifier."""
    by_term = sorted(words, key=lambda word: word.term)
    holders = {word.row.identifier: word.row for word in by_term if in_line(word.row)}
    return [
        row._replace(identifier=NOBODY, launched=False)
        if in_line(row) and holders[row.identifier] is not row
        else row
        for row in (word.row for word in words)
    ]
