import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.terrain import Site
from lifeline_ros.terrain.cut_file import read_cut

VERSION_1 = Path(__file__).parent / "version_1.npz"


def test_version_1_opens_whole():
    terrain = read_cut(VERSION_1)
    assert terrain.site == Site(46.5, 8.0, 1500.0)
    assert (terrain.height(0, 0), terrain.height(-10, -10), terrain.height(5, 0)) == (0, -4, 0.75)
    assert not terrain.knows(10, 10)
    assert terrain.digest == "151dd3e3b92b2f6b"


def test_it_needs_no_rasterio():
    program = (
        "import sys; sys.modules['rasterio'] = None\n"
        "from lifeline_ros.core.settings.schema import Settings\n"
        "from lifeline_ros.terrain import load_terrain\n"
        "print(load_terrain(Settings(terrain=sys.argv[1])).digest)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program, VERSION_1], text=True)
    assert printed.strip() == read_cut(VERSION_1).digest


def test_a_newer_version_is_refused(tmp_path):
    np.savez(tmp_path / "new.npz", version=2)
    with pytest.raises(InputError, match="upgrade"):
        read_cut(tmp_path / "new.npz")


def test_no_damaged_byte_changes_the_ground_unnoticed(tmp_path):
    data, path, refused = VERSION_1.read_bytes(), tmp_path / "damaged.npz", 0
    for index in range(len(data)):
        path.write_bytes(data[:index] + bytes([data[index] ^ 0x11]) + data[index + 1 :])
        try:
            terrain = read_cut(path)
        except InputError:
            refused += 1
        else:
            assert (terrain.digest, terrain.site) == ("151dd3e3b92b2f6b", Site(46.5, 8.0, 1500.0))
    assert refused > len(data) / 3
