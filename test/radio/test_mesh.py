"""`lifeline run --mesh`, in a short form. docs/figures.md has the long ones."""

import os
import subprocess
from pathlib import Path

import pytest
from running import lifeline_run, settings
from walks import out_and_back, write_csv

from lifeline_ros.cli import main
from lifeline_ros.deploy.network_files import babeld_configuration
from lifeline_ros.mesh.fleet import NETWORK
from lifeline_ros.mesh.namespaces import tool
from lifeline_ros.radio.stream import Arrivals, Tally


def machines_network():
    links = subprocess.run([tool("ip"), "-o", "link"], capture_output=True, text=True, check=True)
    files = "/proc/net/route", "/proc/sys/net/ipv4/ip_forward"
    return links.stdout, [Path(name).read_text() for name in files]


def network_spaces(pids):
    spaces = set()
    for pid in pids:
        try:
            spaces.add(os.readlink(f"/proc/{pid}/ns/net"))
        except OSError:
            continue  # It has ended, or is another user's.
    return spaces


@pytest.mark.slow
def test_the_phone_reaches_the_laptop_through_a_launch_and_a_hand_over(needs_namespaces, tmp_path):
    """The fleet follows the phone's own reports, and its commands come from a plain shell."""
    for module in "rclpy", "h11":
        pytest.importorskip(module)
    walk = write_csv(out_and_back(250, heading=0.7), tmp_path / "walk.csv")
    options = "--mesh", "--track", walk, "--speed", 3, "--duration", 150, "--json"
    options += "--command", "send_home:0@5"
    before = machines_network()
    with lifeline_run(tmp_path, *options, *settings(relays=3)) as run:
        # The air, the base, the team, four drones, the phone and the laptop.
        own = network_spaces([os.getpid()])
        spaces = run.until(lambda: len(s := network_spaces(run.processes()) - own) == 9 and s)
        assert machines_network() == before
        summary = run.summary()
        assert not run.survivors()
    assert not spaces & network_spaces(path.name for path in Path("/proc").glob("[0-9]*"))
    assert machines_network() == before
    assert summary["held"]
    assert summary["reach_m"] > 210, "beyond the base's own range"
    assert summary["delivered_share"] >= 0.99
    assert summary["longest_gap_s"] <= 5
    assert 0 < summary["round_trip_ms"] < 1000
    assert summary["launches"] >= 1
    assert summary["hand_overs"] == 1
    assert summary["tcp_breaks"] == 0
    assert summary["tcp_kbit_s"] > 6
    assert summary["tcp_longest_gap_s"] <= 10
    assert summary["map_longest_gap_s"] <= 15
    assert summary["telemetry_share"] > 0.9
    assert 2 < summary["peak_radio_kbit_s"] < 64


def test_the_tally_counts_what_was_due_and_did_not_come():
    tally, lost = Tally(), {*range(1030, 1055), 1070, *range(1100, 1200)}
    assert set(tally.figures().values()) == {None}
    gaps = []
    for number in range(1000, 1200):
        if number not in lost:
            tally.take("datagram", [number])
            tally.take("round_trip", [0.004])
            tally.take("tcp", [number / 10, 100])
        if number == 1090:
            tally.take("tcp_break", [number / 10])
        gaps += tally.settle(number / 10 + 0.01, counts=1020 < number <= 1120)
    assert gaps == [2.5, 0.1]
    assert tally.figures() == {
        "delivered_share": 0.74,
        "longest_gap_s": 2.5,
        "round_trip_ms": 4,
        "tcp_kbit_s": 4.2,
        "tcp_longest_gap_s": 2.6,
        "tcp_breaks": 1,
        "map_longest_gap_s": 9.9,
    }


def test_only_beacons_that_were_sent_and_have_had_their_time_are_judged():
    arrivals = Arrivals()
    assert arrivals.share() is None
    for beat in range(10):
        arrivals.expect(0, beat)
        arrivals.arrive(0 if beat % 4 else 1, beat)
    arrivals.settle(7)
    assert arrivals.share() == 0.75


def test_the_router_keeps_pace_with_the_clock():
    assert "hello-interval 0.50 update-interval 8.00" in babeld_configuration(NETWORK, 0, 1)
    assert "hello-interval 0.10 update-interval 1.60" in babeld_configuration(NETWORK, 0, 5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vehicle", "gazebo"], "only the built-in vehicles"),
        (["--view"], "has no --view"),
        (["--speed", "11"], "10 at the most"),
        (settings(auto_start=0), "no operator"),
        (["--fault", "garbage@1+1"], "no garbage fault"),
    ],
)
def test_what_a_mesh_cannot_do_is_refused(words, message, capsys):
    pytest.importorskip("rclpy")
    assert main(["run", "--mesh", *words]) == 2
    assert message in capsys.readouterr().err
