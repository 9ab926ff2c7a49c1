"""A flat world with a pad for each airframe, as SDF text. Nothing in it is downloaded."""

import math
from collections.abc import Sequence
from xml.etree import ElementTree

from lifeline_ros.errors import InputError
from lifeline_ros.vehicles.gazebo import names
from lifeline_ros.vehicles.gazebo.quadcopter import GRAVITY_M_S2, STEP_S, quadcopter_sdf
from lifeline_ros.vehicles.gazebo.sdf import disc, system, tags, visual

Pads = Sequence[Sequence[float]]
"""East and north, in metres, of each airframe's pad: airframe N stands on the Nth."""


def world_sdf(pads: Pads, speed: float = 1.0) -> str:
    """The world with a quadcopter on each pad. `speed` is simulated seconds per real second."""
    fleet = "".join(quadcopter_sdf(airframe, pad[0], pad[1]) for airframe, pad in enumerate(pads))
    return airfield_sdf(pads, fleet, step_s=STEP_S, speed=speed)


def airfield_sdf(pads: Pads, content: str, *, step_s: float, speed: float) -> str:
    """Ground, pads, light and physics around `content`."""
    if not (math.isfinite(speed) and speed > 0):
        raise InputError(f"Gazebo's speed must be a positive number, not {speed}")
    root = ElementTree.fromstring(
        f"""<sdf version="1.9"><world name="{names.WORLD}">
        <physics name="physics" type="dart">
            {tags(max_step_size=step_s, real_time_factor=speed)}
        </physics>
        {tags(gravity=(0, 0, -GRAVITY_M_S2))}
        {system("Physics")}{system("UserCommands")}{system("SceneBroadcaster")}
        <light name="sun" type="directional">
            {tags(direction=(0.3, 0.4, -0.9), diffuse=(1, 1, 0.95, 1), cast_shadows="true")}
        </light>
        {_ground(pads)}{content}
        </world></sdf>"""
    )
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def _ground(pads: Pads) -> str:
    plane = tags(plane=tags(normal=(0, 0, 1), size=(20000, 20000)))
    painted = "".join(
        visual(f"pad_{airframe}", disc(1.5, 0.02), (0.8, 0.8, 0.8), (pad[0], pad[1], 0.0))
        for airframe, pad in enumerate(pads)
    )
    return f"""<model name="ground"><static>true</static><link name="ground">
        <collision name="surface">{tags(geometry=plane)}</collision>
        {visual("grass", plane, (0.3, 0.45, 0.25))}{painted}
    </link></model>"""
