"""Every way from one task to another. The manual's diagram is made from this table."""

from lifeline_ros.core.drone.tasks.blind import Blind
from lifeline_ros.core.drone.tasks.homebound import Homebound, Landing
from lifeline_ros.core.drone.tasks.in_line import Hurrying, InLine, Rushing
from lifeline_ros.core.drone.tasks.outbound import Parked, Relieving, StandingBy, TakingOff
from lifeline_ros.core.drone.tasks.task import Event, Task
from lifeline_ros.core.drone.tasks.waking import Waking

_Ways = dict[Event, type[Task]]
_DOWN: _Ways = {Event.ON_THE_GROUND: Parked}
_HOME: _Ways = {Event.RELEASED: Homebound, **_DOWN}

TRANSITIONS: dict[type[Task], _Ways] = {
    Waking: {Event.AT_A_POST: InLine, **_HOME},
    Parked: {Event.CALLED: TakingOff},
    TakingOff: {Event.AIRBORNE: StandingBy, Event.TAKE_OFF_ENDED: Landing},
    StandingBy: {Event.SENT: Relieving, Event.AT_A_POST: InLine, **_HOME},
    Relieving: {Event.AT_A_POST: InLine, **_HOME},
    InLine: {Event.RUSH: Rushing, Event.FAR_BEHIND: Hurrying, **_HOME},
    Hurrying: {Event.ARRIVED: InLine, **_HOME},
    Rushing: {Event.ARRIVED: InLine, **_HOME},
    Homebound: {Event.UNHEARD: Blind, Event.ARRIVED: Landing, **_DOWN},
    Blind: {Event.HEARD: Homebound, Event.ARRIVED: Landing, **_DOWN},
    Landing: _DOWN,
}
"""An event that a task does not list changes nothing."""
