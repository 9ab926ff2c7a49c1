"""Every fault that a flying drone responds to: its cause and its response.

All the checks are made afresh in every tick, and the most severe response wins. What the operator
and the base want is not a fault, and is not here: see `Task.is_wanted`.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import UNSTEERED
from lifeline_ros.core.settings.rules import STOPS_WITHIN, Rules


class Response(IntEnum):
    """In rising order of severity."""

    CARRY_ON = 0
    KEEP_PLACE = 1
    """For this tick it flies no round. It may still get out of the way, and transit goes on."""
    HOLD = 2
    """For this tick it does not move at all."""
    GO_HOME = 3
    """It ends its task, and does not take that up again even if the cause goes away."""
    GO_HOME_BLIND = 4
    """The same, but by the blind lane for as long as the cause lasts."""


class Facts(NamedTuple):
    punctual: bool
    """Its process has not missed the start of this tick or the last."""
    trouble: int
    off_course: int
    """Beats for which its vehicle has not been where it was told to be, or not been steered."""
    is_heard: bool
    silence: int
    """Beats for which it has heard nobody, or has known that it goes unheard."""
    without_orders: int
    """Beats since a new order came along the line."""
    is_a_relief: bool
    margin: float
    """Seconds of battery beyond what the way home takes."""
    wind: float
    """M/s."""
    relief_at_hand: bool
    expected_in_the_lane: bool
    """It has been silent for so long that the others now look out for it in the blind lane."""
    prefers_the_lane: bool
    """It has long been cut off, is out of the base's range, and can afford to wait for its slot."""
    in_the_lane: bool
    """Or under it."""


class Fault(NamedTuple):
    cause: str
    response: Response
    is_present: Callable[[Facts, Rules], bool]


FAULTS = (
    Fault(
        "It has had no new order for three ticks",
        Response.KEEP_PLACE,
        lambda f, _: f.without_orders > STOPS_WITHIN,
    ),
    Fault("Its process was late", Response.HOLD, lambda f, _: not f.punctual),
    Fault(
        "It has heard nobody, or gone unheard, for a tick. On its way home with a low battery, "
        "it may go unheard for three",
        Response.HOLD,
        lambda f, _: not f.is_heard,
    ),
    Fault(
        "A pilot or a failsafe has taken it over, or it has no odometry",
        Response.HOLD,
        lambda f, _: bool(f.trouble & UNSTEERED),
    ),
    Fault(
        "It is off its setpoint by more than `position_error`",
        Response.HOLD,
        lambda f, rules: 0 < f.off_course <= rules.give_up,
    ),
    Fault(
        "One of the last two has lasted for `give_up`",
        Response.GO_HOME,
        lambda f, rules: f.off_course > rules.give_up,
    ),
    Fault(
        "Its battery has only half of `reserve` beyond the way home, or a quarter if its relief is "
        "about to arrive",
        Response.GO_HOME,
        lambda f, rules: (
            f.margin < (rules.emergency_margin if f.relief_at_hand else rules.go_home_margin)
        ),
    ),
    Fault(
        # With contact, the base decides for the whole line.
        "It has had no new order for three ticks, in more wind than the fleet can fly",
        Response.GO_HOME,
        lambda f, rules: f.without_orders > STOPS_WITHIN and f.wind > rules.wind_limit,
    ),
    Fault(
        "It has had no new order for `abandon`, and is not a relief",
        Response.GO_HOME,
        lambda f, rules: f.without_orders >= rules.abandon and not f.is_a_relief,
    ),
    Fault(
        # Only the base could tell it where silent drones hover, and none hovers in the lane.
        "The same, out of the base's range, and with the battery to wait for its slot",
        Response.GO_HOME_BLIND,
        lambda f, _: f.prefers_the_lane and not f.is_a_relief,
    ),
    Fault(
        "It has heard nobody, or gone unheard, for `abandon`. It goes sooner on a low battery, or "
        "if it is already in or under the lane",
        Response.GO_HOME_BLIND,
        lambda f, _: f.expected_in_the_lane or (f.in_the_lane and f.silence >= STOPS_WITHIN),
    ),
)


def responses(facts: Facts, rules: Rules) -> tuple[Response, Response]:
    """The most severe response of all, and the most severe of those that only last for the tick."""
    found = [fault.response for fault in FAULTS if fault.is_present(facts, rules)]
    found.append(Response.CARRY_ON)
    return max(found), max(response for response in found if response <= Response.HOLD)
