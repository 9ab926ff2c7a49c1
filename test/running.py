"""For tests that start a whole fleet: a ROS domain of its own, and no process left over.

It does not import ROS. `nodes/probe.py` has a node with which to watch such a fleet.
"""

import contextlib
import csv
import fcntl
import importlib.util
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from lifeline_ros.nodes.discovery import discovery_of_nodes

LIFELINE = (sys.executable, "-m", "lifeline_ros")
DOMAINS = range(41, 50)
PATIENCE_S = 600
"""Wall time. Only a test that is going to fail waits this long."""
LOCAL = (
    {"ROS_LOCALHOST_ONLY": "1"}
    if os.environ.get("ROS_DISTRO") == "humble"
    else {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
)
"""For a test's own nodes, and for a fleet without radios that is tried on one computer, whose
DDS would otherwise leave this machine. No `lifeline` command is given it."""


@contextlib.contextmanager
def free_domain():
    """A domain that no other test on this machine has, nor has had a moment ago."""
    locks = {d: Path(tempfile.gettempdir(), f"lifeline-test-{os.getuid()}-{d}") for d in DOMAINS}
    for domain in sorted(locks, key=lambda d: locks[d].stat().st_mtime if locks[d].exists() else 0):
        with locks[domain].open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            locks[domain].touch()
            yield domain
            return
    raise RuntimeError(f"other tests hold every ROS domain in {DOMAINS}")


def settings(**values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def read_trace(path):
    with open(path, newline="", encoding="utf-8") as file:
        return [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]


def processes_using(folder):
    """The command line, by process id, of each process that was handed a file in `folder`."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if f"{folder}/" in (line := os.fsdecode(path.read_bytes())):
                found[int(path.parent.name)] = line.replace("\0", " ")
    return found


class Running:
    """A command that starts a fleet, run as a shell would run it. Use it in a `with`."""

    def __init__(self, argv, folder, env=None):
        self._argv = [str(word) for word in argv]
        self._folder = Path(tempfile.mkdtemp(dir=folder))
        self.scratch = self._folder / "scratch"
        """The command's temporary folder. Its name is on the command line of all that it starts."""
        own = {"ROS_LOG_DIR": str(self._folder / "log"), "STATE_DIRECTORY": str(self._folder)}
        self.env = os.environ | own | (env or {})
        self._discovery = {} if tuple(self._argv[: len(LIFELINE)]) == LIFELINE else LOCAL

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            self.domain = stack.enter_context(free_domain())
            self.env["ROS_DOMAIN_ID"] = str(self.domain)
            self.scratch.mkdir()
            self.process = subprocess.Popen(
                self._argv,
                env=self.env | self._discovery | {"TMPDIR": str(self.scratch)},
                stdin=subprocess.DEVNULL,
                stdout=stack.enter_context((self._folder / "out").open("w")),
                stderr=stack.enter_context((self._folder / "err").open("w")),
                start_new_session=True,
                # A test run in the background would otherwise pass on an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            stack.callback(self._clean_up)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    @property
    def stdout(self):
        return (self._folder / "out").read_text(errors="replace")

    @property
    def output(self):
        return self.stdout + (self._folder / "err").read_text(errors="replace")

    def processes(self):
        return processes_using(self.scratch)

    def pid_of(self, text):
        (pid,) = (pid for pid, line in self.processes().items() if text in line)
        return pid

    def until(self, condition, pause=lambda: time.sleep(0.05)):
        """Fails at once if the command ends first."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            ended = self.process.poll() is not None
            if result := condition():
                return result
            assert not ended, f"ended with status {self.process.returncode}:\n{self.output}"
            assert time.monotonic() < deadline, f"waited in vain:\n{self.output}"
            pause()

    def until_said(self, text):
        self.until(lambda: text in self.output)

    def ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def wait(self):
        self.until(lambda: self.process.poll() is not None)
        return self.process.returncode

    def summary(self):
        """Waits for the end of a `lifeline run --json`."""
        assert self.wait() in (0, 1), self.output
        assert "Traceback" not in self.output, self.output
        return json.loads(self.stdout)

    def survivors(self, patience_s=60):
        """The processes that are still there when they have had time to notice the end."""
        deadline = time.monotonic() + patience_s
        while self.processes() and time.monotonic() < deadline:
            time.sleep(0.1)
        return self.processes()

    def lifeline(self, *words):
        """Another `lifeline` command, from a plain second terminal, once a node is up."""
        self.until(lambda: discovery_of_nodes(self.domain) or self.process.poll() is not None)
        argv = [*LIFELINE, *map(str, words)]
        return subprocess.run(
            argv, env=self.env, capture_output=True, text=True, timeout=PATIENCE_S
        )

    def _clean_up(self):
        if self.process.poll() is None:
            self.ctrl_c()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(60)
            self.process.kill()
            self.process.wait()
        for pid in self.survivors(patience_s=5):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)


def lifeline_run(folder, *options, env=None):
    return Running([*LIFELINE, "run", *options], folder, env)


def ros2_launch(folder, file, *arguments, env=None):
    return Running(["ros2", "launch", "lifeline_ros", file, "rviz:=false", *arguments], folder, env)


def needs_ros2_launch():
    """Skips the test, or the module, unless the real tools and a built package are sourced."""
    # Not `launch`: any folder of that name on the path, such as ours, imports as an empty package.
    for module in ("launch_ros", "launch_testing", "ros2launch"):
        if importlib.util.find_spec(module) is None:
            pytest.skip(f"needs a sourced ROS 2 with {module}", allow_module_level=True)
    from ament_index_python.packages import get_packages_with_prefixes

    if "lifeline_ros" not in get_packages_with_prefixes():
        pytest.skip("needs `colcon build` and its install/setup.bash", allow_module_level=True)
