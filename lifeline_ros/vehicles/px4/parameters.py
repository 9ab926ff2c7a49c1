"""The PX4 parameters that a vehicle needs in order to fly among others."""

from collections.abc import Callable
from typing import NamedTuple

LANDING_CHARGE = "BAT_CRIT_THR"
"""Any value will do. The time left is counted down to it."""


class Rule(NamedTuple):
    name: str
    advised: float
    accepts: Callable[[float], bool]
    otherwise: str


def _one_of(*values: int) -> Callable[[float], bool]:
    return lambda value: value in values


def _between(low: float, high: float = float("inf")) -> Callable[[float], bool]:
    return lambda value: low <= value <= high


def _exempts_offboard(mask: float) -> bool:
    return mask % 8 >= 4


RULES = (
    Rule("COM_OBL_RC_ACT", 5, _one_of(5), "it leaves its level when the bridge stops"),
    Rule("COM_OF_LOSS_T", 1, _between(0.5, 2), "it notices a stopped bridge too soon or too late"),
    Rule("NAV_RCL_ACT", 1, _one_of(1, 7), "it leaves its level when the pilot's link drops"),
    Rule("COM_RCL_EXCEPT", 4, _exempts_offboard, "it stops beyond the range of the pilot's link"),
    Rule("NAV_DLL_ACT", 0, _one_of(0, 1), "it leaves its level without a ground station"),
    Rule("COM_LOW_BAT_ACT", 2, _one_of(0, 2), "it returns through the levels on a low battery"),
    Rule("COM_FLTT_LOW_ACT", 1, _one_of(0, 1), "it returns through the levels when time is short"),
    Rule("COM_FLT_TIME_MAX", -1, _between(-1, 0), "it returns through the levels after that time"),
    Rule("COM_WIND_MAX_ACT", 1, _one_of(0, 1, 2), "it leaves its level in a strong wind"),
    Rule("GF_ACTION", 2, _one_of(0, 1, 2), "it leaves its level at the geofence"),
    Rule("COM_DISARM_LAND", 2, _between(0.1), "it can stay armed after landing"),
    Rule("MPC_XY_VEL_MAX", 12, _between(12), "it falls behind in transit"),
    Rule("MPC_Z_VEL_MAX_UP", 3, _between(3), "it reaches a higher level late"),
    Rule("MPC_Z_VEL_MAX_DN", 3, _between(3), "it reaches a lower level late"),
)
