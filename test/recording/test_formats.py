"""A recording of each format is kept here, and every later release must open it."""

import json
from pathlib import Path

import pytest
import yaml

from lifeline_ros.cli import main
from lifeline_ros.recording.contents import FORMAT

pytest.importorskip("rosbags", reason="needs the extra [record]")
# Reach, and whether it was flown over terrain.
FLOWN = {1: (173.3, False), 2: (151.9, True), 3: (160.4, False), 4: (169.6, False)}


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_each_format_opens_whole(version, tmp_path, capsys):
    bag = Path(__file__).with_name(f"format_{version}") / "bag"
    (described,) = yaml.safe_load((bag / "metadata.yaml").read_text()).values()
    assert described["custom_data"]["lifeline_format"] == str(version)
    assert main(["report", str(bag), "--out", str(tmp_path / "page.html"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["reach_m"], found["ground_checked"]) == FLOWN[version]
    assert (found["held"], found["launches"]) == (True, 1)
    assert not any("ignored" in note for note in found["notes"])
    assert not any("telemetry" in item for item in found["unchecked"])
