"""`lifeline preflight` and `start` against a running bridge, with terrain and with zones."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from field.fleet_files import BASE, write_fleet_file
from running import Running

from lifeline_ros.terrain import Site, Terrain
from lifeline_ros.terrain.cut_file import write_cut

pytest.importorskip("rclpy")
from field.test_field_flights import FRAME, stand_ins

pytestmark = pytest.mark.slow
ELLIPSOID_M = 50


def test_a_copy_that_differs_in_one_cell_and_a_file_of_ellipsoid_heights_both_fail(tmp_path):
    site = Site(BASE["latitude"], BASE["longitude"], BASE["altitude"] + ELLIPSOID_M)
    with stand_ins(1) as (vehicle,):
        files = []
        for name, bump_m in (("drone", 0), ("base", 1)):
            (folder := tmp_path / name).mkdir()
            heights = np.zeros((101, 101), np.float32)
            heights[90, 90] = bump_m
            write_cut(Terrain(heights, (-500, -500), site=site), cut := folder / "area.npz")
            files.append(write_fleet_file(folder, [vehicle.bridge_parameters], terrain=str(cut)))
        argv = [sys.executable, Path(__file__).with_name("one_computer.py"), files[0]]
        with Running(argv, tmp_path) as fleet:
            fleet.until_said("ground height: the pad is -50.0 m from the terrain file's ground")
            same, other = (
                fleet.lifeline("preflight", "--fleet", f, "--timeout", 60) for f in files
            )
    assert (same.returncode, other.returncode) == (1, 1)
    assert "airframe 0: ground height" in same.stderr
    assert "airframe 0: terrain" not in same.stderr
    assert "airframe 0: terrain: it has" in other.stderr


def test_preflight_and_start_name_the_zones(tmp_path):
    centre = {"type": "Point", "coordinates": FRAME.wgs84_from_map(400, 0)[::-1]}
    zone = {"type": "Feature", "properties": {"name": "Dam", "radius": 100}, "geometry": centre}
    (tmp_path / "zones.json").write_text(json.dumps(zone))
    with stand_ins(1) as (vehicle,):
        file = write_fleet_file(tmp_path, [vehicle.bridge_parameters], no_fly="zones.json")
        argv = [sys.executable, Path(__file__).with_name("one_computer.py"), file]
        with Running(argv, tmp_path) as fleet:
            assert "keep out of 'Dam'" in fleet.lifeline("preflight", "--fleet", file).stderr
            assert "keep out of 'Dam'" in fleet.until(
                lambda: fleet.lifeline("start").stdout.strip()
            )
