from pathlib import Path

import pytest

from lifeline_ros.cli import main
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.field import base_fleet, drone_fleet, read_fleet_file, team_fleet

EXAMPLE = Path(__file__).parents[2] / "config" / "fleet.yaml"
GOOD = """\
base: {latitude: 45.9, longitude: 6.9, altitude: 1000}
settings: {radio_range: 100, endurance: 900}
airframes:
  1: {pad: [0, 12], link: dds, address: uav_1, system_id: 040, drag: 0.2}
  0: {pad: [-15, 0], link: mavlink, address: "serial:/dev/ttyS1:57600", system_id: 7}
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "fleet.yaml").write_text(text)
        return read_fleet_file(str(tmp_path / "fleet.yaml"))

    return read


def test_the_example_is_a_companion_and_a_relay():
    file = read_fleet_file(str(EXAMPLE))
    assert file.rules.airframes == 2
    assert not file.notes


def test_airframes_go_by_their_numbers_and_not_their_order(read):
    file = read(GOOD)
    assert file.rules.pads == ((-15, 0), (0, 12))
    assert file.links[1] == {"link": "dds", "address": "/uav_1", "system_id": 40, "drag": 0.2}


def test_the_packs_and_chargers_go_to_the_base(read):
    packs = {"batteries": 30, "chargers": 4, "charge_time": 3600}
    file = read(GOOD.replace("endurance: 900", f"endurance: 900, {str(packs)[1:-1]}"))
    assert packs.items() <= base_fleet(file)[0].nodes[0].parameters.items()
    with pytest.raises(InputError, match="there are 2 airframes"):
        read(GOOD.replace("endurance: 900", "endurance: 900, batteries: 1"))


def test_a_link_may_be_in_capitals(read):
    assert read(GOOD.replace("mavlink", "MAVLINK")).links == read(GOOD).links


def test_a_battery_is_fresh_only_on_the_operators_word(read):
    assert read(GOOD).rules.settings.battery_swap is None


def test_no_endurance_gets_a_note(read):
    assert "endurance is unset" in read(GOOD.replace(", endurance: 900", "")).notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("base:", "bsae:", "unknown key 'bsae'; the nearest is 'base'"),
        (", altitude: 1000", "", "base lacks altitude"),
        ("altitude: 1000", "altitude: ", "base_altitude must be a finite number"),
        ("45.9", "145.9", "base_latitude must be between"),
        ("radio_range", "radio_rnage", "the nearest is 'radio_range'"),
        ("radio_range: 100", "relays: 3", "remove relays from settings"),
        ("radio_range: 100", "battery_swap: 60", "lifeline battery-changed"),
        ("radio_range: 100", "base_altitude: 3", "it is the altitude under base"),
        ("{radio_range: 100, endurance: 900}", "[1]", "settings must hold lines"),
        ("  1:", "  2:", "from 0 without a gap; the file has 2, 0"),
        ("  1:", "  0:", "'0' is given twice"),
        ("[0, 12]", "[0, 12, 3]", r"airframe 1: pad must be \[EAST, NORTH\]"),
        ("[0, 12]", "[0, north]", "airframe 1: pad must be a finite number"),
        ("[0, 12]", "[-15, 3]", "pad 0 is 3.0 m from pad 1"),
        ("link: dds", "link: usb", "airframe 1: link must be mavlink or dds"),
        ("link: dds, ", "", "airframe 1 lacks link"),
        ("uav_1", "1-uav", "airframe 1: '1-uav' is not a ROS namespace"),
        (":57600", "", "airframe 0: 'serial:/dev/ttyS1' is not udpin"),
        ("040", "7", "airframes 0 and 1 both have system_id 7"),
        ("040", "255", "airframe 1: system_id must be a whole number from 1 to 254"),
        ('mavlink, address: "serial:/dev/ttyS1:57600"', "dds, address: /uav_1/", "namespace"),
        ("drag: 0.2", "drag: 5", "airframe 1: drag must be between 0 and 2"),
        ("drag: 0.2", "darg: 0.2", "in airframe 1: unknown key 'darg'"),
    ],
)
def test_a_mistake_is_named_with_its_place(read, old, new, message):
    assert GOOD.count(old) == 1
    with pytest.raises(InputError, match=rf"fleet\.yaml.*{message}"):
        read(GOOD.replace(old, new))


def test_a_drone_runs_its_own_bridge_radio_and_decisions(read):
    fleet = drone_fleet(read(GOOD), "0")
    assert [node.module for node in fleet.nodes] == ["radio", "px4_bridge", "drone"]
    assert {(node.namespace, node.parameters["airframe"]) for node in fleet.nodes} == {
        ("/airframe_0", 0)
    }
    bridge = fleet.nodes[1].parameters
    assert (bridge["pad_x"], bridge["system_id"], bridge["base_altitude"]) == (-15, 7, 1000)
    assert not fleet.env, "discovery must reach the mesh"


@pytest.mark.parametrize("airframe", ["", "2", "-1", "one"])
def test_a_drone_must_be_one_of_the_files(read, airframe):
    with pytest.raises(InputError, match="airframe must be a number from 0 to 1"):
        drone_fleet(read(GOOD), airframe)


OWN = GOOD.replace('mavlink, address: "serial:/dev/ttyS1:57600", system_id: 7', "own, command: CMD")


def test_a_users_own_bridge_gets_its_words_as_text_and_the_frame_as_parameters(read, tmp_path):
    (tmp_path / "my bridge").touch(0o755)
    file = read(OWN.replace("CMD", """ "'./my bridge' --port '$HOME; reboot'" """))
    _, bridge, drone = drone_fleet(file, "0").nodes
    words = [str(tmp_path / "my bridge"), "--port", "$HOME; reboot", "--ros-args", "-r"]
    assert bridge.argv(tmp_path)[:6] == [*words, "__ns:=/airframe_0"]
    assert (bridge.cwd, bridge.respawn, drone.parameters["preflight"]) == (tmp_path, True, True)
    assert (bridge.parameters["pad_x"], bridge.parameters["base_altitude"]) == (-15, 1000)


def test_only_its_own_computer_needs_to_have_a_users_bridge(read):
    file = read(OWN.replace("CMD", "absent_bridge"))
    base_fleet(file)
    with pytest.raises(InputError, match="airframe 0: its bridge absent_bridge is no executable"):
        drone_fleet(file, "0")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("''", "command must be the line that starts your bridge"),
        ("[a, b]", "command must be the line that starts your bridge"),
        ('"a \'b"', "cannot read the command .* No closing quotation"),
        ("a, system_id: 7", "unknown key 'system_id'"),
    ],
)
def test_a_mistake_in_a_users_own_bridge_is_named(read, command, message):
    with pytest.raises(InputError, match=f"airframe 0: {message}"):
        read(OWN.replace("CMD", command))


def test_the_base_has_no_simulated_operator_and_a_click_steers_nothing(read):
    pytest.importorskip("bokeh")
    fleet, _ = base_fleet(read(GOOD), view="8080")
    nodes = {node.module: node.parameters for node in fleet.nodes}
    assert set(nodes) == {"radio", "base", "monitor", "team", "viewer"}
    assert nodes["base"]["preflight"] is True
    assert nodes["viewer"]["steerable"] is False


def test_a_bad_track_stops_the_base_before_it_starts(read, tmp_path):
    with pytest.raises(InputError, match=r"absent\.gpx"):
        base_fleet(read(GOOD), track=str(tmp_path / "absent.gpx"))


def test_preflight_exits_with_2_for_bad_input(tmp_path, capsys):
    assert main(["preflight", "--fleet", str(tmp_path / "absent.yaml")]) == 2
    assert "absent.yaml" in capsys.readouterr().err


RADIO = "radio: {key_file: fleet.key, interface: wlan0, base_address: 10.0.0.1}\n"


def test_a_file_without_radio_keeps_dds(read):
    fleet, _ = base_fleet(read(GOOD))
    assert (fleet.nodes[0].module, fleet.env) == ("radio", {})


def test_with_radio_no_computer_starts_without_the_key_and_ros_stays_inside_each(read, tmp_path):
    file = read(GOOD + RADIO + "team: {source: gpsd}\ncot: 127.0.0.1:6969\n")
    with pytest.raises(InputError, match="lifeline keygen"):
        team_fleet(file)
    main(["keygen", str(key := tmp_path / "fleet.key")])
    fleets = base_fleet(file)[0], team_fleet(file)
    for fleet, airframe in zip(fleets, (-2, -4), strict=True):
        radio = fleet.nodes[0]
        assert (radio.module, radio.parameters["airframe"]) == ("udp_radio", airframe)
        assert "LOCALHOST" in str(fleet.env)
        assert key.read_text().strip() not in str(fleet)
    assert fleets[0].nodes[-1].module == "team_map"
    assert fleets[1].nodes[-1].parameters["source"] == "gpsd"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("key_file: fleet.key, ", "", "radio lacks key_file"),
        ("fleet.key", "ab" * 32, "never the key itself$"),
        ("wlan0", "'wlan0; x'", "interface must be a name"),
        ("wlan0", "[a]", "interface must be a name"),
        ("10.0.0.1", "10.0.0.1/24", "must be one IP address"),
        ("10.0.0.1", "224.0.0.1", "an address that the mesh routes"),
        ("10.0.0.1", "'fd00::1'", "the mesh routes IPv4"),
        ("}", ", port: 80}", "from 1024 to 65535"),
        ("}", ", router: olsr}", "router must be babel or none"),
        ("}", ", flooded: maybe}", "flooded must be false or true"),
        ("}", ", flooded: true, router: babel}", "router must be none here"),
    ],
)
def test_a_bad_radio_section_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(GOOD + RADIO.replace(old, new))
