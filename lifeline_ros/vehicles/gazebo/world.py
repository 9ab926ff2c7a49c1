"""The world of a fleet, as SDF text. Nothing in it is downloaded."""

from pathlib import Path
from xml.etree import ElementTree

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.vehicles.gazebo import names
from lifeline_ros.vehicles.gazebo.ground import Ground
from lifeline_ros.vehicles.gazebo.quadcopter import GRAVITY_M_S2, STEP_S, quadcopter_sdf
from lifeline_ros.vehicles.gazebo.sdf import system, tags
from lifeline_ros.vehicles.gazebo.window import halo_sdf, window_sdf


def world_sdf(rules: Rules, folder: Path, speed: float = 1.0) -> str:
    """With one of our quadcopters on each pad. `speed` is simulated seconds per real second."""
    ground, halo = Ground(rules), halo_sdf(rules)
    fleet = "".join(quadcopter_sdf(n, pad, halo) for n, pad in enumerate(ground.pads))
    return airfield_sdf(rules, ground.sdf(folder) + fleet, step_s=STEP_S, speed=speed)


def airfield_sdf(rules: Rules, content: str, *, step_s: float, speed: float) -> str:
    """Light, physics and the window around `content`."""
    root = ElementTree.fromstring(
        f"""<sdf version="1.9"><world name="{names.WORLD}">
        <physics name="physics" type="dart">
            {tags(max_step_size=step_s, real_time_factor=speed)}
        </physics>
        {tags(gravity=(0, 0, -GRAVITY_M_S2), scene=tags(grid="false", shadows="false"))}
        {system("Physics")}{system("UserCommands")}{system("SceneBroadcaster")}
        <light name="sun" type="directional">
            {tags(direction=(0.3, 0.4, -0.9), diffuse=(1, 1, 0.95, 1))}
        </light>
        {window_sdf(rules)}{content}
        </world></sdf>"""
    )
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"
