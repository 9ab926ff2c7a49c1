"""Repeating a command until PX4's state shows that it took effect."""

import math

from lifeline_ros.vehicles.px4.link import Ack, Command, Link

_RESEND_UNANSWERED_S = 0.5
_RESEND_ANSWERED_S = 1.0
_PATIENCE = 4
_ACCEPTED, _IN_PROGRESS = 0, 5
_REFUSALS = {1: "temporarily rejected", 2: "denied", 3: "unsupported", 4: "failed"}
_NAMES = {
    Command.ENTER_OFFBOARD: "offboard mode",
    Command.ARM: "arming",
    Command.DISARM: "disarming",
}


class CommandSender:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._command: Command | None = None
        self._sent_at = -math.inf
        self._unanswered = 0
        self.problem = ""

    def pursue(self, command: Command | None, now: float) -> None:
        """Call in every cycle, with what is still wanted."""
        acks = self._link.take_acks()
        if command is not self._command:
            self._command, self._sent_at, self._unanswered = command, -math.inf, 0
            self.problem = ""
        elif command:
            for ack in acks:
                self._note(command, ack)
        wait_s = _RESEND_UNANSWERED_S if self._unanswered else _RESEND_ANSWERED_S
        if command and not 0 <= now - self._sent_at < wait_s:
            if self._unanswered >= _PATIENCE:
                self.problem = f"PX4 does not acknowledge {_NAMES[command]}"
            self._link.send_command(command)
            self._sent_at = now
            self._unanswered += 1

    def _note(self, command: Command, ack: Ack) -> None:
        if ack.command_id != command.value[0]:
            return
        self._unanswered = 0
        self.problem = ""
        if ack.result not in (_ACCEPTED, _IN_PROGRESS):
            result = _REFUSALS.get(ack.result, f"result {ack.result}")
            self.problem = f"{_NAMES[command]} refused by PX4 ({result})"
