"""For tests that fly a whole fleet on PX4: the guards, the walks and the safety pilots."""

import contextlib
import fcntl
import os
import tempfile
import time
from pathlib import Path

from px4.pilot import Pilot
from px4.rig import needs_px4

from lifeline_ros.vehicles.px4.sitl import ground_station_address

LONGEST_FLIGHT_S = 1200


@contextlib.contextmanager
def px4_to_myself(link="mavlink"):
    """Skips without PX4. Fleets take turns, since they use the same instance numbers."""
    needs_px4(link)
    with Path(tempfile.gettempdir(), f"lifeline-test-{os.getuid()}-px4").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def write_walk(folder, *points):
    """Each point is seconds, east and north."""
    path = folder / "walk.csv"
    path.write_text("time,x,y\n" + "".join(f"{t},{x},{y}\n" for t, x, y in points))
    return path


class Pilots(list):
    """One for each SITL instance, in order. Use it in a `with`."""

    def __init__(self, system_ids):
        super().__init__(Pilot(ground_station_address(i), n) for i, n in enumerate(system_ids))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pilot in self:
            pilot.close()

    def listen(self):
        time.sleep(0.2)
        for pilot in self:
            pilot.listen()

    def watch_to_the_end(self, fleet):
        deadline = time.monotonic() + LONGEST_FLIGHT_S
        while fleet.process.poll() is None:
            assert time.monotonic() < deadline, fleet.output
            self.listen()
        self.listen()

    @property
    def all_disarmed(self):
        return all(pilot.armed is False for pilot in self)
