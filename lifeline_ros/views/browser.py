"""Serves the scene to browsers, through viser."""

import contextlib
import io
from collections import deque
from math import hypot, radians
from typing import Any

import numpy as np
import viser

from lifeline_ros.core.messages.beacon import FARTHEST
from lifeline_ros.core.messages.vehicle import Vec3
from lifeline_ros.paper.model import Point
from lifeline_ros.views.browser_address import Address, is_free
from lifeline_ros.views.browser_panel import panel_html
from lifeline_ros.views.scene import Scene
from lifeline_ros.views.scene_ground import Extent
from lifeline_ros.views.scene_shapes import Shape

_PIXELS_PER_UNIT = 7.0
_FIELD_OF_VIEW = radians(35)
_DOT_SCALE = 0.55
"""At this field of view viser draws a point nearly twice as wide as it is told."""


class _Server(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """viser would let any client publish the page through a tunnel on the internet."""


class Browser:
    """viser calls back on threads of its own, so clicks wait here until they are taken."""

    def __init__(self, address: Address, *, clickable: bool) -> None:
        port = address.port if is_free(address) else 0
        with contextlib.redirect_stdout(io.StringIO()):
            self._server = server = _Server(address.host, port, label="Life line", verbose=False)
        self.address = address._replace(port=server.get_port())
        self.note = "Click the ground to send the simulated team there." if clickable else ""
        self._clicks: deque[Point] = deque(maxlen=1)
        self._drawn: dict[str, tuple[Shape, float, Any]] = {}
        self._framed: dict[int, Extent] = {}
        self._serial = 0
        server.gui.configure_theme(dark_mode=True, show_logo=False, show_share_button=False)
        server.gui.main_panel.dock_right()
        self._panel = server.gui.add_html("")
        self._follow = server.gui.add_checkbox("Follow the line", True)
        if clickable:
            server.scene.on_click()(self._on_click)

    @property
    def is_watched(self) -> bool:
        return bool(self._server.get_clients())

    def show(self, scene: Scene) -> None:
        self._serial += 1
        wanted = {f"/{shape.layer}/{shape.name}": shape for shape in scene.shapes}
        with self._server.atomic():
            self._panel.content = panel_html(scene, self.note, self._serial)
            for name in self._drawn.keys() - wanted.keys():
                self._drawn.pop(name)[2].remove()
            for name, shape in wanted.items():
                self._draw(name, shape, scene.extent.unit)
        clients = self._server.get_clients()
        for number, client in clients.items():
            if self._follow.value and self._framed.get(number) != scene.extent:
                _frame(client, scene.extent)
        self._framed = dict.fromkeys(clients, scene.extent) if self._follow.value else {}

    def hide(self) -> None:
        """While nobody watches nothing is drawn, and the next visitor must not get an old scene."""
        self._panel.content = ""
        while self._drawn:
            self._drawn.popitem()[1][2].remove()

    def take_click(self) -> Point | None:
        return self._clicks.pop() if self._clicks else None

    def close(self) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            self._server.stop()

    def _on_click(self, event: viser.SceneClickEvent) -> None:
        if point := ground_point(event.ray_origin, event.ray_direction):
            self._clicks.append(point)

    def _draw(self, name: str, shape: Shape, unit: float) -> None:
        old, old_unit, handle = self._drawn.get(name, (None, 0.0, None))
        if (old, old_unit) == (shape, unit):
            return
        scene, points = self._server.scene, np.array(shape.points, np.float32)
        if shape.kind == "label":
            if handle is None:
                handle = scene.add_label(name, shape.text, anchor="center-center")
            handle.text, handle.position = shape.text, shape.points[0]
        elif shape.kind == "dots":
            handle = scene.add_point_cloud(
                name,
                points,
                shape.colour,
                point_size=shape.size * unit * _DOT_SCALE,
                point_shape="circle",
                point_shading="flat",
                precision="float32",
            )
        else:
            handle = scene.add_line_segments(
                name,
                points.reshape(-1, 2, 3),
                shape.colour,
                thickness=max(shape.size * _PIXELS_PER_UNIT, 1.0),
                thickness_units="screen",
            )
        self._drawn[name] = shape, unit, handle


def ground_point(origin: Vec3, direction: Vec3) -> Point | None:
    """Where a ray meets the ground, if it does."""
    if not origin[2] * direction[2] < 0:
        return None
    length = -origin[2] / direction[2]
    point = origin[0] + length * direction[0], origin[1] + length * direction[1]
    return point if hypot(*point) < FARTHEST else None


def _frame(client: viser.ClientHandle, extent: Extent) -> None:
    """From the south and steeply down: north is up as on a map, and heights still show."""
    (x, y), span = extent
    camera = client.camera
    distance = 1.6 * span / min(max(camera.aspect, 0.3), 1.0) + 40
    with client.atomic():
        camera.fov, camera.near, camera.far = _FIELD_OF_VIEW, span / 100, 100 * span
        camera.max_orbit_distance = 50 * span
        camera.position = x, y - 0.55 * distance, 0.83 * distance + 20
        camera.look_at = x, y, 20.0
