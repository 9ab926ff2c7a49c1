"""A stand-in for the recorder node: flies a mission without ROS, and writes what it would hear."""

import numpy as np

from lifeline_ros.core.messages import wire
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.recording import BagWriter
from lifeline_ros.recording.contents import TELEMETRY, TRUTH, Topic
from lifeline_ros.recording.messages import CLOUD, layout, types
from lifeline_ros.recording.truth import FIELDS, points_from_truth
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.radio import GROUND_STATION
from lifeline_ros.sim.scenario import Request, load_scenario
from lifeline_ros.sim.summary import summarise

TOPICS = {name: Topic(name, CLOUD) for name in (TRUTH, TELEMETRY)}


def write_cloud(time, fields, points):
    kind, (described, size) = types().types, layout(fields)
    stamp = kind["builtin_interfaces/msg/Time"](*divmod(round(time * 1e9), 10**9))
    header = kind["std_msgs/msg/Header"](stamp, "map")
    parts = [kind["sensor_msgs/msg/PointField"](*field) for field in described]
    shape = 1, len(points) // size, parts, False, size, len(points)
    cloud = kind[CLOUD](header, *shape, np.frombuffer(points, np.uint8), True)
    return bytes(types().serialize_cdr(cloud, CLOUD))


def write_point(time, east, north):
    kind, name = types().types, "geometry_msgs/msg/PointStamped"
    stamp = kind["builtin_interfaces/msg/Time"](*divmod(round(time * 1e9), 10**9))
    point = kind["geometry_msgs/msg/Point"](east, north, 0)
    return bytes(
        types().serialize_cdr(kind[name](kind["std_msgs/msg/Header"](stamp, "map"), point), name)
    )


def record(folder, *faults):
    """Writes the bags `simulated` and `field` (no truth) and `trace.csv`. Returns the summary."""
    track = folder / "walk.csv"
    track.write_text("time,x,y\n0,0,0\n260,440,120\n330,440,120\n")
    settings = Settings(relays=5)
    request = Request(track=str(track), faults=faults, trace=str(folder / "trace.csv"))
    mission = Mission(Rules(settings), load_scenario(request, settings))
    world, exchange = mission.world, mission.world.exchange
    simulated, field = (
        BagWriter(folder / name, settings, TOPICS.values()) for name in ("simulated", "field")
    )

    def overheard(beat, sent, truth):
        inboxes, time = exchange(beat, sent, truth), beat * world.rules.beat
        points = b"".join(map(wire.point_from_beacon, inboxes[GROUND_STATION]))
        seen = write_cloud(time, FIELDS, points_from_truth(world.mode, world.rows))
        simulated.write(TOPICS[TRUTH], seen, beat, beat)
        for bag in (simulated, field):
            bag.write(TOPICS[TELEMETRY], write_cloud(time, wire.FIELDS, points), beat, beat)
        return inboxes

    world.exchange = overheard
    mission.run()
    simulated.close()
    field.close()
    world.describe(folder / "simulated" / "mission.json", world.ended)
    return summarise(world, [])
