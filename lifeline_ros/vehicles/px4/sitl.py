"""How to start one PX4 SITL instance, with its built-in simulator (SIH), on a pad."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.px4.parameters import WIND_ESTIMATION, advised_parameters

AGENT_PORT = 8888
MOST_INSTANCES = 200
_FIRST_PORT = 21000
SIH_TUNING = {
    # The stock airframe has so much drag that it cannot reach 10 m/s at full tilt.
    "SIH_KDV": 0.35,
    # SIH's inertial sensors are far noisier than the estimator assumes.
    "EKF2_GYR_NOISE": 0.1,
    "EKF2_ACC_NOISE": 1.0,
    # For its estimate of the wind, the estimator is told that drag. All of it grows with speed.
    WIND_ESTIMATION: 1,
    "EKF2_MCOEF": 0.35,
    "EKF2_BCOEF_X": 0.0,
    "EKF2_BCOEF_Y": 0.0,
}
_SIMULATION_PARAMETERS = SIH_TUNING | {
    "SIM_BAT_MIN_PCT": 100,
    "SDLOG_MODE": -1,
    "SDLOG_BACKEND": 0,
}

# PX4 sources the first px4-rc.simulator on PATH, after its airframe's file and before any module
# that reads a parameter. By itself 1.15 ignores PX4_PARAM_*, and 1.16 and 1.17 apply them so early
# that the airframe's values and MAV_SYS_ID replace them.
_BEFORE_THE_SIMULATOR = """\
env | while IFS='=' read -r name value; do
	case $name in PX4_PARAM_*) param set "${{name#PX4_PARAM_}}" "$value" ;; esac
done
if [ "$PX4_SIMULATOR" = sihsim ]; then
	# 1.15 has no PX4_HOME_ALT, and takes its place in whole 1e-7 degrees.
	param set SIH_LOC_H0 "$PX4_HOME_ALT"
	case $(param show -q SIH_LOC_LAT0) in
		*.*) ;;
		*) PX4_HOME_LAT={latitude_e7} PX4_HOME_LON={longitude_e7} ;;
	esac
fi
. "${{R}}etc/init.d-posix/px4-rc.simulator"
"""


@dataclass(frozen=True)
class SitlProcess:
    argv: list[str]
    env: dict[str, str]
    """To add to the caller's environment."""
    cwd: Path
    bridge_parameters: dict[str, str | int]
    """What the bridge needs in order to reach this instance."""
    ground_station_address: str


def px4_executable() -> Path:
    name = os.environ.get("LIFELINE_PX4")
    if not name:
        raise InputError("set LIFELINE_PX4 to the px4 executable of a PX4 SITL build")
    path = Path(name).resolve()
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise InputError(f"LIFELINE_PX4 names {name}, which is not an executable file")
    if not (path.parent.parent / "etc/init.d-posix/rcS").is_file():
        raise InputError(f"LIFELINE_PX4 names {name}, but its build has no etc/init.d-posix/rcS")
    return path


def agent_argv(port: int = AGENT_PORT) -> list[str]:
    """One agent serves every instance."""
    return ["MicroXRCEAgent", "udp4", "-p", str(port)]


def sitl_process(
    *,
    instance: int,
    system_id: int,
    base: MapFrame,
    base_altitude_m: float,
    pad_m: tuple[float, float],
    directory: Path,
    link: str = "mavlink",
    agent_port: int = AGENT_PORT,
    parameters: Mapping[str, float] | None = None,
) -> SitlProcess:
    """Prepares a folder for the instance under `directory`, and starts nothing.

    PX4 locks an instance number for the whole machine, across network namespaces too.
    """
    if not 0 <= instance < MOST_INSTANCES:
        raise InputError(f"a PX4 instance number is from 0 to {MOST_INSTANCES - 1}, not {instance}")
    if not 1 <= system_id <= 254:
        raise InputError(f"a system id is from 1 to 254, not {system_id}")
    if link not in ("mavlink", "dds"):
        raise InputError(f"the link is 'mavlink' or 'dds', not '{link}'")
    px4 = px4_executable()
    cwd = directory.resolve() / f"px4_{instance}"
    cwd.mkdir(parents=True, exist_ok=True)
    for saved in cwd.glob("parameters*.bson"):
        saved.unlink()

    # PX4 listens on each of these ports, and sends to the one after it.
    control, truth, station = _ports(instance)
    script = [
        _start_link(truth, "-m custom"),
        f"mavlink stream -u {truth} -s HIL_STATE_QUATERNION -r 50",
    ]
    if link == "mavlink":
        script.append(_start_link(control, "-m custom"))
    script.append(_start_link(station))
    # PX4 runs the first such file on PATH. Its own opens five busy links, on ports that
    # instances from the tenth on share.
    (cwd / "px4-rc.mavlink").write_text("\n".join(script) + "\n")

    values = advised_parameters(link, local_discovery=True) | _SIMULATION_PARAMETERS
    values |= {**(parameters or {}), "MAV_SYS_ID": system_id}
    latitude_deg, longitude_deg = base.wgs84_from_map(*pad_m)
    (cwd / "px4-rc.simulator").write_text(
        _BEFORE_THE_SIMULATOR.format(
            latitude_e7=round(latitude_deg * 1e7), longitude_e7=round(longitude_deg * 1e7)
        )
    )
    env = {
        "PATH": f"{cwd}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "PX4_SIM_MODEL": "sihsim_quadx",
        "PX4_SIMULATOR": "sihsim",
        "PX4_HOME_LAT": f"{latitude_deg:.8f}",
        "PX4_HOME_LON": f"{longitude_deg:.8f}",
        "PX4_HOME_ALT": f"{base_altitude_m:.3f}",
        "PX4_UXRCE_DDS_NS": f"px4_{instance}",
        "PX4_UXRCE_DDS_PORT": str(agent_port),
    } | {f"PX4_PARAM_{name}": f"{value:.9g}" for name, value in values.items()}
    return SitlProcess(
        argv=[str(px4), "-i", str(instance), "-d", str(px4.parent.parent / "etc")],
        env=env,
        cwd=cwd,
        bridge_parameters={
            "link": link,
            "address": _listener(control) if link == "mavlink" else f"/px4_{instance}",
            "system_id": system_id,
            "truth_address": _listener(truth),
        },
        ground_station_address=ground_station_address(instance),
    )


def ground_station_address(instance: int) -> str:
    return _listener(_ports(instance)[2])


def _ports(instance: int) -> tuple[int, int, int]:
    first = _FIRST_PORT + 10 * instance
    return first, first + 2, first + 4


def _start_link(port: int, options: str = "") -> str:
    return f"mavlink start -u {port} -o {port + 1} -r 100000 {options}"


def _listener(px4_port: int) -> str:
    return f"udpin:127.0.0.1:{px4_port + 1}"
