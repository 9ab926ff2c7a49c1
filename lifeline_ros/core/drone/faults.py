"""Every fault that a flying drone answers: its cause, its response, and when it clears.

What the operator and the base wish is no fault, and is not here: see `Drone._is_wanted`.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import UNSTEERED
from lifeline_ros.core.settings.rules import BEATS, RECENT, Rules


class Response(IntEnum):
    """By severity. The first three restrain a drone for a tick; the last two change its mode."""

    CARRY_ON = 0
    KEEP_PLACE = 1
    """Take no step in the line. Flight outside the line goes on."""
    HOLD = 2
    GO_HOME = 3
    GO_HOME_BLIND = 4


class Facts(NamedTuple):
    punctual: bool
    trouble: int
    troubled_for: int
    """Beats for which its vehicle has not been where it was told to be."""
    silence: int
    """Beats for which it has been deaf, or known to go unheard."""
    cut_off: int
    """Beats without a new order along the line."""
    unacknowledged: int
    """If it is the companion: beats since the base last heard it, by the newest order."""
    on_errand: bool
    margin: float
    """Seconds of flight left, after the way home."""
    relief_at_hand: bool
    may_leave: bool
    """The others now expect it in the blind lane."""
    prefers_the_lane: bool
    """It gives the mission up far out, and its battery lasts until its turn in the lane."""
    in_the_lane: bool


class Fault(NamedTuple):
    cause: str
    response: Response
    clears: str
    holds: Callable[[Facts, Rules], bool]


FAULTS = (
    Fault(
        "No new order for three ticks",
        Response.KEEP_PLACE,
        "An order arrives",
        lambda f, _: f.cut_off > RECENT,
    ),
    Fault("Its process was late", Response.HOLD, "At the next tick", lambda f, _: not f.punctual),
    Fault(
        "Deaf or unheard for a tick",
        Response.HOLD,
        "It hears and is heard",
        lambda f, _: f.silence >= BEATS,
    ),
    Fault(
        "Taken over, or without odometry",
        Response.HOLD,
        "It can steer again",
        lambda f, _: bool(f.trouble & UNSTEERED),
    ),
    Fault(
        "Off its waypoint by over `position_error`",
        Response.HOLD,
        "It is back, or after `give_up`",
        lambda f, rules: 0 < f.troubled_for <= rules.give_up,
    ),
    Fault(
        "Either of those two for `give_up`",
        Response.GO_HOME,
        "On its pad",
        lambda f, rules: f.troubled_for > rules.give_up,
    ),
    Fault(
        "Half its `reserve` to spare; a quarter, with its relief at hand",
        Response.GO_HOME,
        "A fresh battery",
        lambda f, rules: f.margin < (rules.emergency if f.relief_at_hand else rules.last_call),
    ),
    Fault(
        "No new order for `abandon`, unless it is a relief",
        Response.GO_HOME,
        "On its pad",
        lambda f, rules: f.cut_off >= rules.abandon and not f.on_errand,
    ),
    Fault(
        # An old order, passed on late or heard after a restart, must not prolong its title.
        "It is the companion, and no order says that the base heard it in about `abandon`",
        Response.GO_HOME,
        "On its pad",
        lambda f, rules: f.unacknowledged > rules.lease,
    ),
    Fault(
        # Only the base could tell it where silent drones hover, and none hovers in the lane.
        "No new order for `abandon`, out of the base's range, with battery to wait for its turn",
        Response.GO_HOME_BLIND,
        "An order arrives",
        lambda f, _: f.prefers_the_lane and not f.on_errand,
    ),
    Fault(
        "Deaf or unheard for `abandon`; sooner on a low battery, or in or under the lane",
        Response.GO_HOME_BLIND,
        "It hears and is heard",
        lambda f, _: f.may_leave or (f.in_the_lane and f.silence >= RECENT),
    ),
)


def responses(facts: Facts, rules: Rules) -> tuple[Response, Response]:
    """The most severe of all, and the most severe that only restrains."""
    found = [fault.response for fault in FAULTS if fault.holds(facts, rules)]
    if not found:
        return Response.CARRY_ON, Response.CARRY_ON
    return max(found), max((r for r in found if r <= Response.HOLD), default=Response.CARRY_ON)
