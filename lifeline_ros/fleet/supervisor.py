"""Runs a fleet's processes without `ros2 launch`, and leaves none behind."""

import contextlib
import ctypes
import errno
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import HEAD_START_S, Fleet, NodeSpec, Program, Restarts
from lifeline_ros.fleet.logs import new_log_folder

MOST_RESTARTS = 20
GRACE_S = 10.0
_PR_SET_PDEATHSIG = 1


@dataclass
class _Child:
    spec: NodeSpec | Program
    process: subprocess.Popen[bytes]
    restarts: int = 0
    pauses: Restarts | None = None
    awaits_restart: bool = False


class Supervisor:
    def __init__(self, fleet: Fleet, folder: Path) -> None:
        self.signal: int | None = None
        """The signal that interrupted the run, if one did."""
        self._fleet = fleet
        self._folder = folder
        self._logs = new_log_folder() if fleet.programs else folder
        self._env = os.environ | {"ROS_LOG_DIR": str(folder / "log")} | fleet.env
        self._children: list[_Child] = []

    def run(self) -> None:
        """Until the final node ends. Raises InputError if a process that is needed fails."""
        signals = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # As under nohup.
            signals.append(signal.SIGHUP)
        handlers = [signal.signal(number, self._interrupt) for number in signals]
        try:
            with own_domain(os.environ.get("ROS_DOMAIN_ID", "")) as domain:
                self._env["ROS_DOMAIN_ID"] = str(domain)
                self._start_all()
                while self.signal is None and not self._is_over():
                    time.sleep(0.1)
        finally:
            self._stop_all()
            for number, handler in zip(signals, handlers, strict=True):
                signal.signal(number, handler)

    def _interrupt(self, number: int, _: object) -> None:
        self.signal = number

    def _start_all(self) -> None:
        specs: list[NodeSpec | Program] = [*self._fleet.programs, *self._fleet.nodes]
        first = self._fleet.first_nodes()
        if self._fleet.programs:
            print(f"logs are kept in {self._logs}", file=sys.stderr)
        for spec in specs:
            if first and spec is self._fleet.nodes[first]:
                time.sleep(HEAD_START_S)
            if self.signal is None:
                self._children.append(_Child(spec, self._start(spec)))

    def _start(self, spec: NodeSpec | Program) -> subprocess.Popen[bytes]:
        if isinstance(spec, Program):
            with self._log(spec).open("ab") as log:
                return spawn(list(spec.argv), self._env | spec.env, log.fileno(), spec.cwd)
        return spawn(spec.argv(self._folder), self._env, sys.stderr.fileno(), spec.cwd)

    def _log(self, program: Program) -> Path:
        return self._logs / f"{program.name}.log"

    def _is_over(self) -> bool:
        for child in self._children:
            spec, status = child.spec, child.process.poll()
            if status is None:
                continue
            if isinstance(spec, Program):
                if spec.essential:
                    tail = self._log(spec).read_text(errors="replace").splitlines()[-10:]
                    raise InputError("\n".join([f"{spec.name} ended with status {status}", *tail]))
            elif spec.is_watcher:
                self._restart_watcher(child, spec, status)
            elif spec.final and status == 0:
                return True
            elif not spec.respawn or status == 2 or child.restarts >= MOST_RESTARTS:
                raise InputError(f"{spec.full_name} ended with status {status}")
            else:
                print(f"{spec.full_name} ended with status {status}; restarting", file=sys.stderr)
                child.process, child.restarts = self._start(spec), child.restarts + 1
        return False

    def _restart_watcher(self, child: _Child, spec: NodeSpec, status: int) -> None:
        pauses = child.pauses = child.pauses or Restarts(spec)
        if not child.awaits_restart:
            print(pauses.after_death(status), file=sys.stderr)
        child.awaits_restart = not pauses.is_due
        if not child.awaits_restart:
            child.process = self._start(spec)

    def _stop_all(self) -> None:
        # The number of a process that ended a while ago may be somebody else's by now.
        processes = [child.process for child in self._children if not child.awaits_restart]
        # SIGINT would draw a traceback from a node that is still importing.
        nodes = [child.process for child in self._children if isinstance(child.spec, NodeSpec)]
        for number, patience in (
            (signal.SIGINT, GRACE_S),
            (signal.SIGTERM, 2),
            (signal.SIGKILL, 5),
        ):
            for process in processes:
                # Each leads its own group, which takes along whatever it started.
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGCONT)
                    gentler = number is signal.SIGINT and process in nodes
                    os.killpg(process.pid, signal.SIGTERM if gentler else number)
            deadline = time.monotonic() + patience + len(processes) / 5
            while (
                processes := [p for p in processes if _lives(p)]
            ) and time.monotonic() < deadline:
                time.sleep(0.05)


def _lives(process: subprocess.Popen[bytes]) -> bool:
    process.poll()
    try:
        os.killpg(process.pid, 0)
    except ProcessLookupError:
        return False
    return True


def spawn(
    argv: list[str], env: dict[str, str], output: int, cwd: Path | None
) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            argv,
            env=env,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
        )
    except OSError as error:
        raise InputError(f"cannot start {argv[0]}: {error.strerror}") from error


def _end_with_parent() -> None:
    """Covers SIGKILL of the supervisor, which no handler sees."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@contextlib.contextmanager
def own_domain(chosen: str) -> Iterator[int]:
    """Two fleets on one ROS domain would fly each other's drones. With none chosen, any will do."""
    if chosen and not (chosen.isdecimal() and int(chosen) <= 232):
        raise InputError(f"ROS_DOMAIN_ID must be a number from 0 to 232, not {chosen!r}")
    for domain in [int(chosen)] if chosen else range(100):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as lock:
            try:
                # A port that DDS leaves free in the domain's range; it is released however we end.
                lock.bind(("127.0.0.1", 7400 + 250 * domain + 9))
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise InputError(f"loopback is not usable: {error.strerror}") from error
                continue
            if domain and not chosen:
                print(f"another fleet is running; using ROS_DOMAIN_ID={domain}", file=sys.stderr)
            yield domain
            return
    raise InputError(f"another fleet is running on ROS_DOMAIN_ID={chosen}: choose another")
