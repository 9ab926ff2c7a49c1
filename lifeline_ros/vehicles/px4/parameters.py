"""The PX4 parameters that a vehicle needs in order to fly among others.

Two kinds of failsafe action are refused. Return climbs and flies home through the levels of the
other drones. Hold, for most causes, lasts until the mode is changed, which the bridge never does
in flight, so the vehicle would hover until its battery is empty.
"""

from collections.abc import Callable
from typing import NamedTuple

LANDING_CHARGE = "BAT_CRIT_THR"
"""Any value will do. The time left is counted down to it."""
WIND_ESTIMATION = "EKF2_DRAG_CTRL"
"""It is not advised, because it is of use only once the vehicle's drag has been measured."""


class Rule(NamedTuple):
    name: str
    advised: int | float
    """Of the type that the parameter has in PX4."""
    accepts: Callable[[float], bool]
    otherwise: str


def _one_of(*values: int) -> Callable[[float], bool]:
    return lambda value: value in values


def _between(low: float, high: float = float("inf")) -> Callable[[float], bool]:
    return lambda value: low <= value <= high


def _exempts_offboard(mask: float) -> bool:
    return mask % 8 >= 4


_LEAVES = "it leaves its level, or hovers until its battery is empty,"
_RETURNS = "it returns through the levels"

RULES = (
    Rule("COM_OBL_RC_ACT", 5, _one_of(5), "it leaves its level when the bridge stops"),
    Rule("COM_OF_LOSS_T", 1.0, _between(0.5, 2), "it notices a stopped bridge too soon or late"),
    Rule("NAV_RCL_ACT", 1, _one_of(1, 7), "it leaves its level when the pilot's link drops"),
    Rule("COM_RCL_EXCEPT", 4, _exempts_offboard, "it stops beyond the range of the pilot's link"),
    Rule("NAV_DLL_ACT", 0, _one_of(0), f"{_LEAVES} without a ground station"),
    Rule("COM_LOW_BAT_ACT", 2, _one_of(0, 2), f"{_RETURNS} on a low battery"),
    Rule("COM_FLTT_LOW_ACT", 1, _one_of(0, 1), f"{_RETURNS} when time is short"),
    Rule("COM_FLT_TIME_MAX", -1, _between(-1, 0), f"{_RETURNS} after that time"),
    Rule("COM_WIND_MAX_ACT", 1, _one_of(0, 1), f"{_LEAVES} in a strong wind"),
    Rule("GF_ACTION", 1, _one_of(0, 1, 5), f"{_LEAVES} at PX4's geofence"),
    Rule("NAV_TRAFF_AVOID", 1, _one_of(0, 1), f"{_LEAVES} when an aircraft comes near"),
    Rule("COM_DISARM_LAND", 2.0, _between(0.1), "it can stay armed after landing"),
    Rule("MPC_XY_VEL_MAX", 12.0, _between(12), "it falls behind in transit"),
    Rule("MPC_Z_VEL_MAX_UP", 3.0, _between(3), "it reaches a higher level late"),
    Rule("MPC_Z_VEL_MAX_DN", 3.0, _between(3), "it reaches a lower level late"),
)
"""What every vehicle should be given."""

EQUIPMENT_RULES = (
    Rule("COM_ACT_FAIL_ACT", 2, _one_of(0, 2, 4), f"{_LEAVES} when a motor fails"),
    Rule("COM_GNSSLOSS_ACT", 2, _one_of(0, 2, 3), f"{_RETURNS} when a GNSS receiver fails"),
    Rule("COM_PARACHUTE", 2, _one_of(0, 1, 2, 4), f"{_RETURNS} when its parachute is unwell"),
    Rule("COM_ARM_ODID", 2, _one_of(0, 1, 2, 4, 5), f"{_RETURNS} when its Remote ID fails"),
)
"""These are checked but never set. PX4's defaults pass, and the right value depends on what the
vehicle carries and on the law."""


def advised_parameters(link: str, *, local_discovery: bool) -> dict[str, int | float]:
    """All that a vehicle should be given. `local_discovery` is that ROS stays on its computer."""
    values = {rule.name: rule.advised for rule in RULES}
    if link == "dds":
        # Humble's nodes do not hear the agent unless it keeps to the computer just as they do.
        values["UXRCE_DDS_PTCFG"] = int(local_discovery)
        # Otherwise PX4's stamps can jump between the agent's time and its own in flight.
        values["UXRCE_DDS_SYNCT"] = 0
    return values
