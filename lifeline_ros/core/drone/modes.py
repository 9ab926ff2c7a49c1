"""A drone's modes, and all the ways between them. The manual's diagram is made from this table."""

from enum import Enum, auto

from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.core.vehicle import Action


class State(Enum):
    WAKING = auto()
    """The process has just started, and may find its vehicle in the air."""
    PARKED = auto()
    TAKING_OFF = auto()
    STANDING_BY = auto()
    RELIEVING = auto()
    IN_LINE = auto()
    RUSHING = auto()
    """It keeps its identifier, and closes a gap in the line at transit speed."""
    HOMEBOUND = auto()
    BLIND = auto()
    """Nobody hears it, or can tell it of silent drones. It goes home by the blind lane."""
    LANDING = auto()

    __hash__ = object.__hash__  # Enum's own is slow.


class Event(Enum):
    ON_THE_GROUND = "on the ground"
    CALLED = "called"
    ALOFT = "aloft"
    TAKE_OFF_ENDED = "failed or cancelled"
    SENT = "sent as a relief"
    GIVEN_A_ROLE = "given a role"
    GAP = "gap in the line"
    ARRIVED = "arrived"
    RELEASED = "released"
    """It withdrew, was relieved or dismissed, or a fault sends it home."""
    UNHEARD = "unheard too long"
    HEARD = "heard again"

    __hash__ = object.__hash__


S, E = State, Event
TRANSITIONS: dict[State, dict[Event, State]] = {
    S.WAKING: {E.ON_THE_GROUND: S.PARKED, E.GIVEN_A_ROLE: S.IN_LINE, E.RELEASED: S.HOMEBOUND},
    S.PARKED: {E.CALLED: S.TAKING_OFF},
    S.TAKING_OFF: {E.ALOFT: S.STANDING_BY, E.TAKE_OFF_ENDED: S.LANDING},
    S.STANDING_BY: {E.SENT: S.RELIEVING, E.GIVEN_A_ROLE: S.IN_LINE, E.RELEASED: S.HOMEBOUND},
    S.RELIEVING: {E.GIVEN_A_ROLE: S.IN_LINE, E.RELEASED: S.HOMEBOUND},
    S.IN_LINE: {E.GAP: S.RUSHING, E.RELEASED: S.HOMEBOUND},
    S.RUSHING: {E.ARRIVED: S.IN_LINE, E.RELEASED: S.HOMEBOUND},
    S.HOMEBOUND: {E.UNHEARD: S.BLIND, E.ARRIVED: S.LANDING},
    S.BLIND: {E.HEARD: S.HOMEBOUND, E.ARRIVED: S.LANDING},
    S.LANDING: {E.ON_THE_GROUND: S.PARKED},
}
"""An event that a mode does not list leaves it as it is."""

OUTWARDLY: dict[State, tuple[Phase, Action]] = {
    S.WAKING: (Phase.PARKED, Action.PARK),
    S.PARKED: (Phase.PARKED, Action.PARK),
    S.TAKING_OFF: (Phase.TAKING_OFF, Action.TAKE_OFF),
    S.STANDING_BY: (Phase.OUTBOUND, Action.FLY),
    S.RELIEVING: (Phase.OUTBOUND, Action.FLY),
    S.IN_LINE: (Phase.IN_LINE, Action.FLY),
    S.RUSHING: (Phase.IN_LINE, Action.FLY),
    S.HOMEBOUND: (Phase.HOMEBOUND, Action.FLY),
    S.BLIND: (Phase.HOMEBOUND, Action.FLY),
    S.LANDING: (Phase.LANDING, Action.LAND),
}
"""What each mode is to the neighbours, and to the vehicle."""

# A pilot or a failsafe may land a drone in any mode.
for _state, (_, _action) in OUTWARDLY.items():
    if _action is Action.FLY:
        TRANSITIONS[_state][E.ON_THE_GROUND] = S.PARKED
