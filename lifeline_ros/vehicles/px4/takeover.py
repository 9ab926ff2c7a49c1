"""Who has a vehicle that left offboard mode, and when the bridge may fly it again.

In flight the bridge never asks for a mode, so it cannot take a vehicle from a pilot. It has no need
to: once a failsafe clears, PX4 returns to the mode that was last chosen. If that is offboard mode,
no pilot has chosen another, and the bridge either flies on or holds until it is told to.
"""

import math

from lifeline_ros.core.vehicle import Cause
from lifeline_ros.vehicles.px4.link import HOLD, OFFBOARD, State

_CLEARS_WITHIN_S = 5.0
"""A failsafe that outlasts its supposed cause by this long has another."""
_SETTLE_S = 2.0
"""On disarming, PX4 returns to offboard mode by itself."""
_BY_PILOT = "the pilot's switch to offboard mode gives the vehicle back"
_IF_IT_LASTS = "if it keeps holding, only its pilot can end that, by a change of mode"


def is_ours(state: State) -> bool:
    return state.mode == OFFBOARD and not state.failsafe


class Takeover:
    """From the moment that the vehicle is not ours until it is again."""

    def __init__(self, state: State, cause: Cause) -> None:
        self.cause = cause
        self._last = state
        self._explained_at = state.time
        self._disarmed_at = -math.inf if state.armed else state.time

    def update(self, state: State, evident: Cause, *, give_back: bool) -> bool:
        """Call with every state. True once the vehicle is ours again.

        `evident` is a reason for a failsafe that the bridge can see at present, if there is one.
        """
        last, self._last = self._last, state
        if last.armed and not state.armed:
            self._disarmed_at = state.time
        chosen = is_ours(state) and last.mode != OFFBOARD and not last.failsafe
        if chosen and state.time - self._disarmed_at > _SETTLE_S:
            return True
        if not state.armed:
            if self.cause in (Cause.SETPOINTS_LOST, Cause.AWAITS_GIVE_BACK):
                self.cause = Cause.DISARMED
        elif state.failsafe:
            self._explain(state, evident)
        elif state.mode != OFFBOARD:
            self.cause = Cause.PILOT
        elif self.cause is Cause.SETPOINTS_LOST and evident is not Cause.FAILSAFE:
            # Long enough for a new bridge to have heard all that could speak against it.
            return evident is Cause.NONE and state.time - self._explained_at > _SETTLE_S
        elif self.cause is Cause.AWAITS_GIVE_BACK:
            return give_back
        elif self.cause not in (Cause.PILOT, Cause.DISARMED):
            self.cause = Cause.AWAITS_GIVE_BACK
        return False

    def describe(self, state: State, px4_says: str) -> str:
        words = self.cause.words
        if not state.armed:
            return f"it is on the ground, disarmed: {words}; {_BY_PILOT}"
        if self.cause is Cause.PILOT:
            how = ", which a moved stick also selects" * (state.mode == "Position")
            return f"{words} ({state.mode} mode{how}); {_BY_PILOT}"
        if state.failsafe and self.cause is Cause.FAILSAFE and state.mode == HOLD:
            return f"{words} (failsafe in Hold mode){px4_says}; {_IF_IT_LASTS}"
        if state.failsafe and self.cause is not Cause.SETPOINTS_LOST:
            return f"{words} (failsafe in {state.mode} mode){px4_says}"
        return words

    def _explain(self, state: State, evident: Cause) -> None:
        if self.cause is Cause.SETPOINTS_LOST and state.mode == HOLD:
            # PX4 holds only with a position, even if the bridge has yet to hear it.
            if evident is Cause.SETPOINTS_LOST:
                self._explained_at = state.time
            if evident is not Cause.EMPTY_BATTERY and self._is_explained(state):
                return
        if evident in (Cause.EMPTY_BATTERY, Cause.NO_POSITION):
            self.cause, self._explained_at = evident, state.time
        elif self.cause is not Cause.NO_POSITION or not self._is_explained(state):
            self.cause = Cause.FAILSAFE

    def _is_explained(self, state: State) -> bool:
        return state.time - self._explained_at < _CLEARS_WITHIN_S
