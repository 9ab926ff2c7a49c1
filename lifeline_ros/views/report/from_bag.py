"""A flight from a recording."""

import struct
from collections.abc import Iterator
from math import hypot

from lifeline_ros.core.messages.beacon import FARTHEST, Mode
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.recording import BagReader
from lifeline_ros.recording.contents import TEAM, TELEMETRY, TRUTH
from lifeline_ros.recording.messages import read_cloud, read_point
from lifeline_ros.recording.old_beacons import recorded_beacons
from lifeline_ros.recording.truth import truth_from_message
from lifeline_ros.sim.mission_file import MissionFile
from lifeline_ros.terrain.airspace import rules_in_hindsight
from lifeline_ros.views.report.flight import Flight, OnProgress, Sample
from lifeline_ros.views.report.hearsay import Hearsay
from lifeline_ros.views.report.replay import Replay


def flight_from_bag(
    bag: BagReader, settings: Settings, mission: MissionFile | None, progress: OnProgress
) -> Flight:
    rules = rules_in_hindsight(settings)
    replay, hearsay = Replay(rules), Hearsay(rules)
    truth: dict[float, bytes] = {}
    team: list[Fix] = []
    malformed = 0
    for topic, message in bag.messages(progress):
        try:
            if topic == TRUTH:
                truth[truth_from_message(message)[0]] = message
            elif topic == TELEMETRY:
                time, fields, points = read_cloud(message)
                beacons, unreadable = recorded_beacons(points, fields)
                replay.monitor.peers.dropped += unreadable
                news = replay.hear(time, beacons)
                hearsay.add(() if truth else news)
            elif topic == TEAM and hypot(*(fix := Fix(*read_point(message))).position) < FARTHEST:
                replay.monitor.team = fix
                team.append(fix)
        except (ValueError, struct.error):
            malformed += 1
    replay.finish()
    if not truth and replay.beat is None:
        raise InputError(f"the recording has no messages on {TELEMETRY}, so nothing to check")

    times = sorted(truth) or [beat * rules.beat for beat in hearsay.beats()]
    flight = Flight(
        source="truth" if truth else "telemetry",
        settings=settings,
        samples=_true_samples(truth) if truth else hearsay.samples(),
        count=len(times),
        notes=list(bag.notes),
        events=replay.events,
        team=sorted(team),
        broken=replay.logbook.broken,
        own_settings=bag.settings is not None,
        cut_short=bag.cut_off,
        monitored=replay.beat is not None,
        unmonitored_s=replay.unmonitored_s,
    )
    if mission and truth:
        flight.mission = mission
        last = times[-1] - (times[0] if mission.zero is None else mission.zero)
        flight.cut_short |= last < mission.last_aloft - 2 * settings.tick
        flight.is_whole = not (flight.cut_short or malformed)
    elif team:
        flight.unchecked.append("where the team was while no fix of it reached the base")
    if flight.cut_short:
        flight.notes.append("the recording was cut off, and is checked up to the cut")
    if malformed:
        flight.notes.append(f"ignored malformed messages: {malformed}")
    if not truth:
        flight.unchecked.append("true positions: these are the drones' own, as the ground heard")
    return flight


def _true_samples(truth: dict[float, bytes]) -> Iterator[Sample]:
    for time in sorted(truth):
        _, mode, rows = truth_from_message(truth[time])
        yield Sample(time, rows, Mode.FOLLOW <= mode <= Mode.RECALL)
