"""One computer of a real fleet, as its launch file would start it: `FLEET_FILE base|0`.

The drone's autopilot is a stand-in, on that computer's own loopback.
"""

import contextlib
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from field.test_field_flights import stand_ins

from lifeline_ros.fleet.field import base_fleet, drone_fleet, read_fleet_file
from lifeline_ros.fleet.supervisor import Supervisor

if __name__ == "__main__":
    file = read_fleet_file(sys.argv[1])
    with contextlib.ExitStack() as stack:
        if sys.argv[2] == "base":
            fleet, _ = base_fleet(file, view="8080")
        else:
            (vehicle,) = stack.enter_context(stand_ins(1))
            fleet = drone_fleet(replace(file, links=(vehicle.bridge_parameters,)), "0")
        Supervisor(fleet, Path(stack.enter_context(tempfile.TemporaryDirectory()))).run()
