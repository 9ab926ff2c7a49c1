"""PX4's parameters, in the file that QGroundControl loads under Parameters, Tools."""

from collections.abc import Mapping

_AUTOPILOT = 1
_INT32, _REAL32 = 6, 9
"""MAVLink's numbers for the autopilot's component, and for the two types that PX4 has."""


def parameter_file(system_id: int, values: Mapping[str, float]) -> str:
    # The system's id comes last, in case the vehicle answers to the new one at once.
    rows = [
        (system_id, _AUTOPILOT, name, value, _INT32 if isinstance(value, int) else _REAL32)
        for name, value in {**values, "MAV_SYS_ID": system_id}.items()
    ]
    heading = "# Vehicle-Id\tComponent-Id\tName\tValue\tType\n"
    return heading + "".join("\t".join(map(str, row)) + "\n" for row in rows)
