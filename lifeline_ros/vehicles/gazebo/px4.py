"""PX4's own Gazebo vehicle: a world with one on each pad, and how each PX4 instance joins it."""

import os
from pathlib import Path

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.gazebo import names
from lifeline_ros.vehicles.gazebo.ground import Ground
from lifeline_ros.vehicles.gazebo.sdf import system, tags
from lifeline_ros.vehicles.gazebo.window import halo_sdf
from lifeline_ros.vehicles.gazebo.world import airfield_sdf

MODEL = "x500"
AUTOSTART = 4001
STEP_S = 0.004
"""PX4 runs in lockstep with Gazebo, and its loops expect an inertial sample at 250 Hz."""
RECEIVER_HEIGHT_M = 0.227
"""Above the model's feet. Standing on a pad, it must read the pad's altitude."""


def x500_world_sdf(rules: Rules, folder: Path, base: MapFrame, altitude_m: float) -> str:
    """Placed on the globe, with the sensor systems that PX4 reads."""
    globe = tags(
        surface_model="EARTH_WGS84",
        world_frame_orientation="ENU",
        latitude_deg=base.latitude_deg,
        longitude_deg=base.longitude_deg,
        elevation=altitude_m - RECEIVER_HEIGHT_M,
    )
    sensors = "".join(map(system, ("Imu", "AirPressure", "Magnetometer")))
    sensors += system("NavSat", library="navsat") + tags(spherical_coordinates=globe)
    ground, halo = Ground(rules), halo_sdf(rules)
    fleet = "".join(_x500(airframe, pad, halo) for airframe, pad in enumerate(ground.pads))
    return airfield_sdf(rules, sensors + ground.sdf(folder) + fleet, step_s=STEP_S, speed=1.0)


def models_env(px4: Path) -> dict[str, str]:
    """Lets Gazebo find the models and plugins that belong to the executable `px4`."""
    models = px4.parents[3] / "Tools" / "simulation" / "gz" / "models"
    if not (models / MODEL / "model.sdf").is_file():
        raise InputError(
            f"PX4's Gazebo models are not in {models}: "
            "run 'git submodule update --init Tools/simulation/gz' in PX4's source folder"
        )
    if not px4.with_name("px4-gz_bridge").exists():
        raise InputError(
            f"{px4} was built without Gazebo: install Gazebo's development packages, then run "
            "'make clean && make px4_sitl' in PX4's source folder"
        )
    plugins = px4.parents[1] / "src" / "modules" / "simulation" / "gz_plugins"
    paths = {"GZ_SIM_RESOURCE_PATH": models, "GZ_SIM_SYSTEM_PLUGIN_PATH": plugins}
    return {
        name: os.pathsep.join(filter(None, (str(folder), os.environ.get(name))))
        for name, folder in paths.items()
    }


def instance_env(airframe: int) -> dict[str, str]:
    """To be laid over a PX4 instance's environment."""
    return {
        "PX4_SIMULATOR": "gz",
        "PX4_SYS_AUTOSTART": str(AUTOSTART),
        "PX4_SIM_MODEL": f"gz_{MODEL}",
        "PX4_GZ_STANDALONE": "1",
        "PX4_GZ_WORLD": names.WORLD,
        "PX4_GZ_MODEL_NAME": names.model_name(airframe),
        # If these had values, each instance would move or retime the world that they all share.
        "PX4_HOME_LAT": "",
        "PX4_HOME_LON": "",
        "PX4_HOME_ALT": "",
        "PX4_SIM_SPEED_FACTOR": "",
    }


def _x500(airframe: int, pad: tuple[float, float, float], halo: str) -> str:
    weightless = tags(mass=1e-4, inertia=tags(ixx=1e-8, iyy=1e-8, izz=1e-8))
    return f"""<model name="{names.model_name(airframe)}">
        {tags(pose=(*pad, 0, 0, 0))}
        <include merge="true">{tags(uri=f"model://{MODEL}")}</include>
        <link name="halo">{tags(inertial=weightless)}{halo}</link>
        <joint name="halo_mount" type="fixed">{tags(parent="base_link", child="halo")}</joint>
    </model>"""
