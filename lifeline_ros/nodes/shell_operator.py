"""A rehearsal's operator, who types each command into a plain shell at the base, in turn."""

import os
import re
import subprocess
import sys
from collections import deque

from rclpy.task import Future
from std_srvs.srv import Trigger

from lifeline_ros.core.base.commands import TEAM_AT
from lifeline_ros.nodes.discovery import LOCAL_SETTINGS


class ShellOperator:
    def __init__(self) -> None:
        self._waiting: deque[tuple[str, Future]] = deque()
        self._process: subprocess.Popen[str] | None = None

    def give(self, command: str) -> Future:
        """`command` is as --command has it. One that is still waiting is not typed twice."""
        if not self._waiting or self._waiting[-1][0] != command:
            self._waiting.append((command, Future()))
        reply = self._waiting[-1][1]
        self.attend()
        return reply

    def attend(self) -> None:
        """Takes the answer to the last command if it has come, and types the next."""
        if self._process and self._process.poll() is not None:
            said = self._process.communicate()[0].strip()
            answer = Trigger.Response(success=self._process.returncode == 0, message=said)
            self._process = None
            self._waiting.popleft()[1].set_result(answer)
        if self._waiting and not self._process:
            name, *arguments = re.split("[:,]", self._waiting[0][0])
            arguments += ["--metres"] * (name == TEAM_AT)
            self._process = subprocess.Popen(
                [sys.executable, "-m", "lifeline_ros", name.replace("_", "-"), *arguments],
                env={key: value for key, value in os.environ.items() if key not in LOCAL_SETTINGS},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
