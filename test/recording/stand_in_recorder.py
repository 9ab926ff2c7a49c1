"""A stand-in for the recorder node: flies a mission without ROS, and writes what it would hear."""

from lifeline_ros.core.messages import wire
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.recording import BagWriter
from lifeline_ros.recording.cdr import write_cloud
from lifeline_ros.recording.contents import TELEMETRY, TRUTH, Topic
from lifeline_ros.recording.truth import message_from_truth
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.radio import GROUND_STATION
from lifeline_ros.sim.scenario import Request, load_scenario
from lifeline_ros.sim.summary import summarise

TOPICS = {name: Topic(name, "sensor_msgs/msg/PointCloud2") for name in (TRUTH, TELEMETRY)}


def record(folder, *faults):
    """Writes the bags `simulated` and `field` (no truth) and `trace.csv`. Returns the summary."""
    track = folder / "walk.csv"
    track.write_text("time,x,y\n0,0,0\n260,440,120\n330,440,120\n")
    settings = Settings(relays=5)
    request = Request(track=str(track), faults=faults, trace=str(folder / "trace.csv"))
    mission = Mission(Rules(settings), load_scenario(request, settings))
    world, exchange = mission.world, mission.world.exchange
    simulated, field = (
        BagWriter(folder / name, settings, dict.fromkeys(TOPICS.values(), ""))
        for name in ("simulated", "field")
    )

    def overheard(beat, sent, truth):
        inboxes, time = exchange(beat, sent, truth), beat * world.rules.beat
        points = b"".join(map(wire.point_from_beacon, inboxes[GROUND_STATION]))
        simulated.write(TOPICS[TRUTH], message_from_truth(time, world.mode, world.rows), beat, beat)
        for bag in (simulated, field):
            bag.write(TOPICS[TELEMETRY], write_cloud(time, wire.FIELDS, points), beat, beat)
        return inboxes

    world.exchange = overheard
    mission.run()
    simulated.close()
    field.close()
    return summarise(world, [])
