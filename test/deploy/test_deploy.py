"""`lifeline deploy`. `radio/test_set_up.py` and the mesh's rehearsal run the network's files."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from lifeline_ros.cli import main
from lifeline_ros.fleet.field import read_fleet_file
from lifeline_ros.vehicles.px4.parameters import RULES

EXAMPLE = (Path(__file__).parents[2] / "config" / "fleet.yaml").read_text()
FLEET = """\
base: {latitude: 47, longitude: 8, altitude: 500}
settings: {endurance: 900}
radio: {key_file: fleet.key, interface: wlan-0, base_address: 10.0.0.1, frequency: 2437,
        team_network: 192.168.4.0/24, base_network: 192.168.5.0/24}
airframes:
  0: {pad: [-15, 0], link: mavlink, address: "serial:/dev/ttyS1:57600", system_id: 7}
  1: {pad: [15, 0], link: dds, address: /uav_1, system_id: 9}
"""
FENCE = """{"type": "Polygon", "coordinates":
[[[7.99, 46.99], [8.01, 46.99], [8.01, 47.01], [7.99, 47.01], [7.99, 46.99]]]}"""


@pytest.fixture
def deploy(tmp_path):
    """Returns the exit status. The folders are in `tmp_path / "out"`."""
    (site := tmp_path / "site").mkdir()
    main(["keygen", str(site / "fleet.key")])

    def deploy(text=FLEET, *words):
        (site / "my fleet.yaml").write_text(text)
        files = "--fleet", str(site / "my fleet.yaml"), "--out", str(tmp_path / "out")
        return main(["deploy", *files, "--user", "rescue", *words])

    return deploy


def stand_in_commands(folder, *names):
    """Each only prints its name and its arguments, one to a line. Returns a PATH with them."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (folder / name).write_text(f'#!/bin/sh\nprintf "%s\\n" {name} "$@"\n')
        (folder / name).chmod(0o755)
    return f"{folder}:{os.environ['PATH']}"


def test_the_example_gives_each_computer_its_address_and_a_fleet_file_that_reads(
    deploy, tmp_path, capsys
):
    assert deploy(EXAMPLE) == 0
    said, out = capsys.readouterr().out, tmp_path / "out"
    shutil.rmtree(tmp_path / "site")
    addresses = {"base": 1, "team": 2, "airframe_0": 10, "airframe_1": 11}
    assert {path.name for path in out.iterdir()} == set(addresses)
    for name, last in addresses.items():
        assert re.search(rf"{name} +10.0.0.{last}\n", said)
        assert f"10.0.0.{last}/32 dev wlan0" in (out / name / "radio.sh").read_text()
        key = read_fleet_file(str(out / name / "fleet" / "fleet.yaml")).radio["key_file"]
        assert Path(key).stat().st_mode & 0o77 == 0
        subprocess.run(["sh", "-n", out / name / "install.sh"], check=True)
    assert list(tmp_path.iterdir()) == [out]
    assert out.stat().st_mode & 0o77 == 0


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
@pytest.mark.parametrize("computer", ["base", "airframe_0"])
def test_systemd_finds_no_fault_in_the_units(deploy, tmp_path, computer):
    """In a root of their own, so that it does not matter what this machine has installed."""
    assert deploy() == 0
    root = tmp_path / "root"
    (units := root / "etc/systemd/system").mkdir(parents=True)
    names = [
        Path(shutil.copy(unit, units)).name for unit in tmp_path.glob(f"out/{computer}/*.service")
    ]
    for program in "bin/sh", "bin/bash", "usr/sbin/nft", "usr/sbin/babeld", "usr/bin/chronyc":
        stand_in_commands((root / program).parent, Path(program).name)
    (units / "sysinit.target").write_text("[Unit]\nDescription=The start of the system\n")

    def verify():
        argv = ["systemd-analyze", "verify", "--man=no", f"--root={root}", *names]
        done = subprocess.run(argv, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    assert len(names) == 4
    assert verify() == (0, "")
    nodes = units / "lifeline.service"
    nodes.write_text(nodes.read_text().replace("Restart=always", "Restart=misspelt"))
    assert "misspelt" in verify()[1]


def test_px4_gets_what_preflight_accepts_in_the_form_that_qgroundcontrol_reads(deploy, tmp_path):
    assert deploy() == 0
    for airframe, system_id in enumerate((7, 9)):
        lines = (tmp_path / f"out/airframe_{airframe}/px4.params").read_text().splitlines()
        rows = [line.split("\t") for line in lines if not line.startswith("#")]
        assert {(row[0], row[1]) for row in rows} == {(str(system_id), "1")}
        values = {name: {"6": int, "9": float}[kind](text) for _, _, name, text, kind in rows}
        assert [rule.name for rule in RULES if not rule.accepts(values[rule.name])] == []
        assert values["MAV_SYS_ID"] == system_id
        assert isinstance(values["COM_OF_LOSS_T"], float)
        assert values.get("UXRCE_DDS_PTCFG") == (1 if airframe else None)


@pytest.mark.parametrize("name", ["ws", "my 'ws' $(touch x) %h\n; \"é\"`touch x`"])
def test_the_nodes_start_from_the_users_workspace_whatever_its_name(deploy, tmp_path, name):
    assert deploy(FLEET, "--setup", f"~/{name}/setup.bash") == 0
    (home := tmp_path / "home" / name).mkdir(parents=True)
    (home / "setup.bash").write_text(f"PATH={stand_in_commands(tmp_path / 'bin', 'ros2')!r}")
    start = ["bash", tmp_path / "out/airframe_1/start.sh"]
    env = os.environ | {"HOME": str(home.parent)}
    assert subprocess.check_output(start, env=env, cwd=tmp_path, text=True).split() == [
        *("ros2", "launch", "lifeline_ros", "drone.launch.py"),
        *("fleet:=/etc/lifeline/fleet/fleet.yaml", "airframe:=1"),
    ]
    assert not (tmp_path / "x").exists()


def test_the_files_that_the_fleet_file_names_go_with_it(deploy, tmp_path):
    (tmp_path / "site/zones").mkdir()
    (tmp_path / "site/zones/our area.geojson").write_text(FENCE)
    assert deploy(FLEET.replace("900", "900, geofence: zones/our area.geojson")) == 0
    shutil.rmtree(tmp_path / "site")
    fleet = tmp_path / "out/airframe_0/fleet"
    settings = read_fleet_file(str(fleet / "fleet.yaml")).rules.settings
    assert settings.geofence == str(fleet / "zones/our area.geojson")


def test_an_own_bridge_takes_its_program_along_and_gets_no_px4_file(deploy, tmp_path, capsys):
    stand_in_commands(tmp_path / "site", "my_bridge")
    own = "link: own, command: ./my_bridge /dev/null"
    assert deploy(FLEET.replace("link: dds, address: /uav_1, system_id: 9", own)) == 0
    assert "airframe 1 has your own bridge" in capsys.readouterr().err
    assert os.access(tmp_path / "out/airframe_1/fleet/my_bridge", os.X_OK)
    assert [path.parent.name for path in tmp_path.glob("out/*/px4.params")] == ["airframe_0"]


def test_without_the_router_the_nodes_get_no_capability(deploy, tmp_path):
    assert deploy(FLEET.replace("frequency: 2437", "flooded: true")) == 0
    folder = tmp_path / "out/team"
    assert "CAP_" not in (folder / "lifeline.service").read_text()
    assert not [path for path in folder.glob("*.*") if "babeld -c" in path.read_text()]
    assert "iw " not in (folder / "radio.sh").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FLEET[FLEET.index("radio:") : FLEET.index("airframes:")], "", "needs a radio section"),
        ("fleet.key", "lost.key", "lifeline keygen"),
        ("900", "900, geofence: ../area.geojson", "not in the fleet file's folder"),
        ("10.0.0.1", "10.0.0.250", "let it end in .1"),
        ("10.0.0.1", "'fd00::1', router: none", "the set-up is for IPv4"),
        ("192.168.5.0/24", "192.168.0.0/16", "overlap"),
        ("192.168.5.0/24", "10.0.0.128/25", "overlap"),
        ("192.168.4.0/24", "192.168.4.1/24", "team_network must be an IPv4 network"),
        ("192.168.4.0/24", "0.0.0.0/0", "team_network must be an IPv4 network"),
        ("2437", "6", "such as 2437 MHz"),
        ("2437", "2437, team_rate: 0", "team_rate must be from 16"),
        ("wlan-0", "'-x'", "interface must be a name"),
    ],
)
def test_a_bad_fleet_file_is_refused_and_nothing_is_written(
    deploy, tmp_path, capsys, old, new, message
):
    (tmp_path / "area.geojson").write_text(FENCE)
    assert deploy(FLEET.replace(old, new)) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("user", ["", "a b", "a\nUser=root", "%u", "$(id)"])
def test_what_cannot_be_a_users_name_is_refused(deploy, capsys, user):
    assert deploy(FLEET, "--user", user) == 2
    assert "is not a user's name" in capsys.readouterr().err


def test_an_earlier_folder_is_never_overwritten(deploy, tmp_path, capsys):
    assert deploy() == 0
    (tmp_path / "out/base/start.sh").write_text("my own")
    assert deploy() == 2
    assert "never overwritten" in capsys.readouterr().err
    assert (tmp_path / "out/base/start.sh").read_text() == "my own"
