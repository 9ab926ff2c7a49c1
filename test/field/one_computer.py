"""Starts what base.launch.py and each drone.launch.py would, where there is no `ros2 launch`."""

import sys
import tempfile
from pathlib import Path

from lifeline_ros.fleet.field import base_fleet, drone_fleet, read_fleet_file
from lifeline_ros.fleet.supervisor import Supervisor

if __name__ == "__main__":
    file = read_fleet_file(sys.argv[1])
    fleet, _ = base_fleet(file)
    for airframe in range(file.rules.airframes):
        fleet.nodes += drone_fleet(file, str(airframe)).nodes
    with tempfile.TemporaryDirectory() as folder:
        Supervisor(fleet, Path(folder)).run()
