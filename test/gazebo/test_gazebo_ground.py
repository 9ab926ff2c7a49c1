"""The heightmap, held against the terrain that it was made from."""

import json
import os
import subprocess

import numpy as np
import pytest
from gazebo.installed import real_gazebo

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.terrain import Terrain, load_terrain
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.vehicles.gazebo import ground, names
from lifeline_ros.vehicles.gazebo.installation import find_pipe
from lifeline_ros.vehicles.gazebo.processes import gazebo_commands, transport_env
from lifeline_ros.vehicles.gazebo.quadcopter import STEP_S, quadcopter_sdf
from lifeline_ros.vehicles.gazebo.world import airfield_sdf

RULES = rules_for(Settings(terrain="generated:hill", relays=4))


def tilted(cells):
    """Falls to the west and, less, to the south. The last row is not known."""
    along = 10.0 * np.arange(-cells, cells + 1)
    heights = 0.3 * along + 0.1 * along[:, None]
    heights[-1] = np.nan
    return Terrain(heights, (along[0], along[0]))


@pytest.mark.parametrize(("cells", "relays"), [(20, 4), (900, 50)])
def test_any_size_of_terrain_keeps_its_heights_and_gets_level_pads(monkeypatch, cells, relays):
    monkeypatch.setattr(ground, "load_terrain", lambda _: tilted(cells))
    made = ground.Ground(Rules(Settings(relays=relays)))
    assert made.height(-150, 120) == pytest.approx(-33, abs=0.01)
    assert made.height(0, 10 * cells) <= 0, "unknown ground is no wall"
    for x, y, top in made.pads:
        assert made.height(x + 1, y) == made.height(x - 1, y) == top
        assert top == pytest.approx(0.3 * x + 0.1 * y, abs=1e-4)
        assert top - 1 < made.height(x + 1.45, y + 0.5) < top, "the uphill rim is dug out"


@pytest.mark.slow
def test_what_is_dropped_comes_to_rest_on_the_terrain(tmp_path):
    gazebo, terrain = real_gazebo(bindings=True), load_terrain(RULES.settings)
    # No mirror image or turn of the hill has these heights.
    places = [(420, 120), (420, -120), (-420, 120), (120, 420), (703, 256)]
    fleet = "".join(
        quadcopter_sdf(n, (x, y, terrain.height(x, y) + 1), "") for n, (x, y) in enumerate(places)
    )
    content = ground.Ground(RULES).sdf(tmp_path) + fleet
    world = airfield_sdf(RULES, content, step_s=STEP_S, speed=4)
    env, seen = os.environ | transport_env(tmp_path), {}
    topics = [names.topics(n)[0] for n in range(len(places))]
    argv = [*find_pipe(gazebo), names.CLOCK, *topics]
    server = gazebo_commands(gazebo, world, tmp_path, gui=False)["gazebo"]
    said = tmp_path / "said"
    with said.open("w") as out, subprocess.Popen(argv, env=env, stdin=subprocess.PIPE, stdout=out):
        subprocess.run([*server, "--iterations", "500"], env=env, check=True, timeout=300)
    for line in said.read_text().splitlines():
        topic, _, *pose = json.loads(line)
        seen[topic] = pose[:3]
    for topic, place in zip(topics, places, strict=True):
        x, y, z = seen[topic]
        assert (x, y, z) == pytest.approx((*place, terrain.height(x, y)), abs=1)
        assert z == pytest.approx(terrain.height(x, y), abs=0.2)
