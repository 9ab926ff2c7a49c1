"""The vehicle contract as ROS messages."""

import math

from builtin_interfaces.msg import Duration, Time
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import Transform, Twist, Vector3
from nav_msgs.msg import Odometry
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from lifeline_ros.core.settings.schema import unknown
from lifeline_ros.core.vehicle import (
    ZERO,
    Action,
    Cause,
    Knot,
    Setpoint,
    Vec3,
    VehicleStatus,
)
from lifeline_ros.nodes.topics import FRAME

_GIVE_BACK = "+give_back"
_FLAGS = "ready", "airborne", "overridden"
_NUMBERS = "flight_time_left_s", "position_error_m", "wind_east_m_s", "wind_north_m_s"


def stamp_from_seconds(seconds: float) -> Time:
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def seconds_from_stamp(stamp: Time | Duration) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def _vector(values: Vec3) -> Vector3:
    return Vector3(x=float(values[0]), y=float(values[1]), z=float(values[2]))


def xyz(vector: Vector3) -> Vec3:
    return vector.x, vector.y, vector.z


def message_from_setpoint(setpoint: Setpoint) -> MultiDOFJointTrajectory:
    """The one joint is named after the action."""
    start = setpoint.knots[0].time
    name = setpoint.action.value + (_GIVE_BACK if setpoint.give_back else "")
    message = MultiDOFJointTrajectory(joint_names=[name])
    message.header.frame_id = FRAME
    message.header.stamp = stamp_from_seconds(start)
    for knot in setpoint.knots:
        offset = stamp_from_seconds(knot.time - start)
        message.points.append(
            MultiDOFJointTrajectoryPoint(
                transforms=[Transform(translation=_vector(knot.position))],
                velocities=[Twist(linear=_vector(knot.velocity))],
                time_from_start=Duration(sec=offset.sec, nanosec=offset.nanosec),
            )
        )
    return message


def setpoint_from_message(message: MultiDOFJointTrajectory) -> Setpoint:
    """Raises ValueError, with the cause, for anything that a vehicle should not fly."""
    if len(message.joint_names) != 1 or message.header.frame_id != FRAME:
        raise ValueError(f"a setpoint needs one joint name and the frame '{FRAME}'")
    start = seconds_from_stamp(message.header.stamp)
    knots: list[Knot] = []
    for point in message.points:
        if len(point.transforms) != 1:
            raise ValueError("each point of a setpoint needs one transform")
        knot = Knot(
            start + seconds_from_stamp(point.time_from_start),
            xyz(point.transforms[0].translation),
            xyz(point.velocities[0].linear) if point.velocities else ZERO,
        )
        if not all(map(math.isfinite, knot.position + knot.velocity)):
            raise ValueError("a setpoint holds a number that is not finite")
        if knots and knot.time <= knots[-1].time:
            raise ValueError("a setpoint's times must increase")
        knots.append(knot)
    if not knots or knots[-1].velocity != ZERO:
        raise ValueError("a setpoint must end at rest")
    name = message.joint_names[0]
    return Setpoint(Action(name.removesuffix(_GIVE_BACK)), tuple(knots), name.endswith(_GIVE_BACK))


def odometry_message(time: float, airframe: int, position: Vec3, velocity: Vec3 = ZERO) -> Odometry:
    """Odometry of a level vehicle that faces east, so that its body axes are those of `map`."""
    message = Odometry(child_frame_id=f"airframe_{airframe}")
    message.header.frame_id = FRAME
    message.header.stamp = stamp_from_seconds(time)
    point = message.pose.pose.position
    point.x, point.y, point.z = map(float, position)
    message.twist.twist.linear = _vector(velocity)
    return message


def message_from_status(status: VehicleStatus) -> DiagnosticStatus:
    values = {
        "ready": str(status.ready),
        "airborne": str(status.airborne),
        "overridden": str(status.overridden),
    }
    if status.flight_time_left_s is not None:
        values["flight_time_left_s"] = f"{status.flight_time_left_s:.0f}"
    if status.position_error_m:
        values["position_error_m"] = f"{status.position_error_m:.0f}"
    if status.cause:
        values["cause"] = status.cause.name.lower()
    if status.wind:
        values["wind_east_m_s"], values["wind_north_m_s"] = (f"{v:.1f}" for v in status.wind)
    return DiagnosticStatus(
        level=DiagnosticStatus.ERROR if status.problem else DiagnosticStatus.OK,
        name="vehicle",
        message=status.problem,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )


def status_from_message(message: DiagnosticStatus) -> VehicleStatus:
    """A user's own bridge may write `true` for `True`, and fractions for whole numbers."""
    values = {pair.key: pair.value.lower() for pair in message.values}
    left, error = _number(values, "flight_time_left_s"), _number(values, "position_error_m")
    east, north = _number(values, "wind_east_m_s"), _number(values, "wind_north_m_s")
    return VehicleStatus(
        ready=values.get("ready") == "true",
        airborne=values.get("airborne") == "true",
        overridden=values.get("overridden") == "true",
        problem=message.message,
        flight_time_left_s=None if left is None else max(left, 0.0),
        position_error_m=float(math.ceil(max(error or 0.0, 0.0))),
        cause=Cause.__members__.get(values.get("cause", "").upper(), Cause.NONE),
        wind=None if east is None or north is None else (east, north),
    )


def status_mistake(message: DiagnosticStatus) -> str:
    """What `status_from_message` would pass over in silence. Empty if there is nothing."""
    values = {pair.key: pair.value.lower() for pair in message.values}
    for key in _FLAGS:
        if values.get(key) not in ("true", "false"):
            return f"{key} must be True or False, not {values.get(key, 'absent')}"
    for key, text in values.items():
        if key in _NUMBERS and _number(values, key) is None:
            return f"{key} must be a finite number or absent, not {text!r}"
        if key not in (known := (*_FLAGS, *_NUMBERS, "cause")):
            return unknown("key", key, known)
    if values.get("cause", "none") not in (causes := [cause.name.lower() for cause in Cause]):
        return unknown("cause", values["cause"], causes)
    return ""


def _number(values: dict[str, str], key: str) -> float | None:
    try:
        number = float(values.get(key, ""))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
