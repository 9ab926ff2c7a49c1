"""The operator's commands as calls of the fleet's services.

`team_at` carries a place. No standard service is made for that, and a type of our own would need a
build, so it takes named numbers in a `SetParametersAtomically`. All others are a `Trigger`.
"""

from math import isfinite
from typing import Any, NamedTuple

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from lifeline_ros.core.base.commands import AIRFRAME_COMMANDS, TEAM_AT
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.nodes import topics
from lifeline_ros.paper.model import Point


class Call(NamedTuple):
    kind: Any
    service: str
    request: Any


def command(name: str, airframe: int | None = None) -> Call:
    if airframe is None:
        service = topics.command_service(name)
    elif name in AIRFRAME_COMMANDS:
        service = topics.command_service(f"airframe_{airframe}/{name}")
    else:
        service = f"{topics.namespace(airframe)}/{name}"
    return Call(Trigger, service, Trigger.Request())


def team_at(**numbers: float) -> Call:
    """Either `latitude` and `longitude`, or `east` and `north`."""
    named = [Parameter(name, value=float(n)).to_parameter_msg() for name, n in numbers.items()]
    request = SetParametersAtomically.Request(parameters=named)
    return Call(SetParametersAtomically, topics.command_service(TEAM_AT), request)


def answer(reply: Any) -> tuple[bool, str]:
    """Whether the command was accepted, and a sentence for the operator."""
    if isinstance(reply, Trigger.Response):
        return reply.success, reply.message
    return reply.result.successful, reply.result.reason


def place_from(request: SetParametersAtomically.Request, frame: MapFrame | None) -> Point:
    """Raises InputError unless the request of a `team_at` names one place."""
    given = {each.name: Parameter.from_parameter_msg(each).value for each in request.parameters}
    if not all(type(value) in (int, float) and isfinite(value) for value in given.values()):
        raise InputError("each value must be a finite number")
    if given.keys() == {"east", "north"}:
        return float(given["east"]), float(given["north"])
    if given.keys() != {"latitude", "longitude"}:
        raise InputError("give latitude and longitude, or east and north")
    if frame is None:
        raise InputError("degrees need the settings base_latitude and base_longitude")
    if not (abs(given["latitude"]) <= 90 and abs(given["longitude"]) <= 180):
        raise InputError("a latitude is from -90 to 90, and a longitude from -180 to 180")
    return frame.map_from_wgs84(given["latitude"], given["longitude"])
