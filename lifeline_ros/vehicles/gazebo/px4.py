"""PX4's own Gazebo vehicles: a world for them, and how each PX4 instance joins it."""

import os
from collections.abc import Sequence
from pathlib import Path

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.gazebo import names
from lifeline_ros.vehicles.gazebo.bridge import bridge_yaml
from lifeline_ros.vehicles.gazebo.processes import Process, processes_for, transport_env
from lifeline_ros.vehicles.gazebo.sdf import system, tags
from lifeline_ros.vehicles.gazebo.world import Pads, airfield_sdf

MODEL = "x500"
AUTOSTART = 4001
STEP_S = 0.004
"""PX4 runs in lockstep with Gazebo, and its loops expect an inertial sample at 250 Hz."""
SPAWN_HEIGHT_M = 0.25
"""The model's origin is above its legs."""


def px4_world_sdf(pads: Pads, base: MapFrame, altitude_m: float = 0.0, speed: float = 1.0) -> str:
    """Empty pads, placed on the globe, with the sensor systems that PX4 reads."""
    globe = tags(
        surface_model="EARTH_WGS84",
        world_frame_orientation="ENU",
        latitude_deg=base.latitude_deg,
        longitude_deg=base.longitude_deg,
        elevation=altitude_m,
    )
    sensors = "".join(map(system, ("Imu", "AirPressure", "Magnetometer")))
    content = sensors + system("NavSat", library="navsat") + tags(spherical_coordinates=globe)
    return airfield_sdf(pads, content, step_s=STEP_S, speed=speed)


def px4_gazebo_processes(
    pads: Pads,
    folder: Path,
    *,
    px4_source: Path,
    base: MapFrame,
    altitude_m: float = 0.0,
    gui: bool = False,
    speed: float = 1.0,
) -> list[Process]:
    """Gazebo and a bridge for its clock. Each PX4 instance adds its own vehicle when it starts."""
    folders = (str(_models(px4_source)), os.environ.get("GZ_SIM_RESOURCE_PATH"))
    resources = {"GZ_SIM_RESOURCE_PATH": os.pathsep.join(filter(None, folders))}
    world = px4_world_sdf(pads, base, altitude_m, speed)
    return [
        process._replace(env=process.env | resources)
        for process in processes_for(world, bridge_yaml(0), folder, gui=gui)
    ]


def px4_instance_env(pad: Sequence[float], folder: Path, *, px4_source: Path) -> dict[str, str]:
    """To be laid over a PX4 instance's environment. `folder` is that of the Gazebo processes."""
    return transport_env(folder) | {
        "PX4_SIMULATOR": "gz",
        "PX4_SYS_AUTOSTART": str(AUTOSTART),
        "PX4_SIM_MODEL": f"gz_{MODEL}",
        "PX4_GZ_STANDALONE": "1",
        "PX4_GZ_NO_FOLLOW": "1",
        "PX4_GZ_WORLD": names.WORLD,
        "PX4_GZ_MODELS": str(_models(px4_source)),
        "PX4_GZ_MODEL_POSE": f"{pad[0]},{pad[1]},{SPAWN_HEIGHT_M}",
        # If these had values, each instance would move or retime the world that they all share.
        "PX4_HOME_LAT": "",
        "PX4_HOME_LON": "",
        "PX4_HOME_ALT": "",
        "PX4_SIM_SPEED_FACTOR": "",
    }


def _models(px4_source: Path) -> Path:
    models = px4_source.resolve() / "Tools" / "simulation" / "gz" / "models"
    if not (models / MODEL / "model.sdf").is_file():
        raise InputError(
            f"PX4's Gazebo models are not in {models}: "
            "run 'git submodule update --init Tools/simulation/gz' in PX4's source folder"
        )
    return models
