"""The scene as RViz markers."""

import time

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from lifeline_ros.nodes import topics
from lifeline_ros.terrain import Terrain
from lifeline_ros.views.scene import Scene, Scenery
from lifeline_ros.views.scene_ground import Extent, mesh
from lifeline_ros.views.scene_shapes import Shape

PERIOD_S = 0.25
LIFETIME_S = 3
"""RViz itself drops the picture of a monitor that has died."""
_TYPES = {"lines": Marker.LINE_LIST, "dots": Marker.SPHERE_LIST, "label": Marker.TEXT_VIEW_FACING}


class MarkerPublisher:
    """Runs on wall time, so a fast clock costs no more and a stopped one shows as stale."""

    def __init__(self, node: Node, scenery: Scenery) -> None:
        self._scenery = scenery
        self._publisher = node.create_publisher(MarkerArray, topics.MARKERS, topics.RELIABLE)
        self._ground = node.create_publisher(Marker, topics.GROUND, topics.RELIABLE)
        self._ground_shown: tuple[Extent, int] | None = None
        node.create_timer(PERIOD_S, self._publish, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _publish(self) -> None:
        viewers, terrain = self._ground.get_subscription_count(), self._scenery.terrain
        if not (viewers or self._publisher.get_subscription_count()):
            self._ground_shown = None
            return
        scene = self._scenery.scene(time.monotonic())
        self._publisher.publish(message_from_scene(scene))
        # The ground is large, so it is sent only for a new view or a new viewer.
        if terrain and viewers and self._ground_shown != (scene.extent, viewers):
            self._ground.publish(message_from_ground(terrain, scene.extent))
        self._ground_shown = scene.extent, viewers


def message_from_ground(terrain: Terrain, extent: Extent) -> Marker:
    marker, corners = Marker(ns="ground", type=Marker.TRIANGLE_LIST), mesh(terrain, extent)
    marker.header.frame_id = topics.FRAME
    marker.scale.x = marker.scale.y = marker.scale.z = marker.color.a = 1.0
    shared = {
        ((x, y, z), (r, g, b)): (
            Point(x=x, y=y, z=z),
            ColorRGBA(r=r / 255, g=g / 255, b=b / 255, a=1.0),
        )
        for (x, y, z), (r, g, b) in set(corners)
    }
    marker.points = [shared[corner][0] for corner in corners]
    marker.colors = [shared[corner][1] for corner in corners]
    return marker


def message_from_scene(scene: Scene) -> MarkerArray:
    """Each message replaces the whole picture, so a lost one leaves nothing behind."""
    wipe = Marker(action=Marker.DELETEALL)
    wipe.header.frame_id = topics.FRAME
    shapes = [*scene.shapes, scene.banner()]
    markers = [_marker(number, shape, scene.extent.unit) for number, shape in enumerate(shapes)]
    return MarkerArray(markers=[wipe, *markers])


def _marker(number: int, shape: Shape, unit: float) -> Marker:
    marker = Marker(ns=shape.layer, id=number, type=_TYPES[shape.kind], text=shape.text)
    marker.header.frame_id = topics.FRAME
    marker.lifetime = Duration(sec=LIFETIME_S)
    marker.color.r, marker.color.g, marker.color.b = (part / 255 for part in shape.colour)
    marker.color.a = 1.0
    points = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in shape.points]
    size = shape.size * unit
    if shape.kind == "label":
        marker.pose.position, marker.scale.z = points[0], size
        # RViz 2 takes this as the width of a space, which otherwise ignores the text's height.
        marker.scale.x = 0.5 * size
    else:
        marker.points, marker.scale.x = points, size
        if shape.kind == "dots":
            marker.scale.y = marker.scale.z = size
    return marker
