"""The console's node in a fleet of real nodes, and an operator in real Chromium."""

import os
import re
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("bokeh")
pytest.importorskip("utm")
pytest.importorskip("mcap")

from console.rig import address, chromium, confirm, page_at, shows, until_true
from field.fleet_files import write_fleet_file
from geometry_msgs.msg import PoseStamped
from nodes.probe import probing
from running import LIFELINE, Running, lifeline_run, settings

from lifeline_ros.nodes import topics

pytestmark = pytest.mark.slow
ONE_COMPUTER = Path(__file__).parents[1] / "field" / "one_computer.py"


def click_the_map_until(run, page, words):
    """DDS spreads the news of a listener at its own pace."""

    def click():
        width = page.locator("#map").bounding_box()["width"]
        page.click("#map", position={"x": width - 25, "y": 25})
        page.wait_for_timeout(500)

    return run.until(lambda: re.search(words, page.inner_text("#log")), click)


def test_a_whole_mission_with_a_fault(tmp_path):
    def see(name):
        page.screenshot(path=tmp_path / f"{name}.png")

    track, bag = tmp_path / "walk.csv", tmp_path / "bag"
    track.write_text("time,x,y\n0,0,0\n120,200,40\n90000,200,40\n")
    fleet = settings(relays=3, auto_start=0, endurance=3000, battery_swap="null", radio_loss=0.05)
    options = "--track", track, "--fault", "silence:1@150+12", "--speed", 20, "--json"
    with (
        lifeline_run(tmp_path, *fleet, *options, "--view", 0, "--record", bag) as run,
        chromium() as browser,
        page_at(browser, address(run)) as page,
    ):
        shows(page, "#tasks", "then start")
        page.click("#preflight")
        shows(page, "#checks", "nothing failed")
        see("preflight")
        page.click("#checks .cancel")
        assert page.inner_text("#order b").lower() == "on the ground:"
        confirm(page, "#buttons [name=start]")
        shows(page, "#commands", "✓ Start")

        shows(page, "#alarms .new", re.compile(r"relay 1 \(airframe \d\) is silent"))
        see("fault")
        shows(page, "#alarms .new", "alarm, over")
        heard = page.evaluate("beeps.length")
        until_true(page, f"beeps.length > {heard}")
        shows(page, "#verdict", "The team has its link")
        page.click("#acknowledge")
        page.locator("#alarms .new").first.wait_for(state="detached")

        shows(page, "#fleet", re.compile(r"\d+ m, [1-9]\d?% lost"))

        for node, name in ("recorder", "recorder"), ("viewer", "console"):
            os.kill(run.pid_of(f"__node:={node} "), signal.SIGKILL)
            shows(page, "#alarms .new", f"the {name} stopped, and was started again")
            assert f"alarm: /{node} ended with status -9" in run.output
        page.click("#acknowledge")
        shows(page, "#log", "is silent")

        for name, mode in ("hold", "holding"), ("resume", "following the team"):
            page.click(f"#buttons [name={name}]")
            shows(page, "#order", re.compile(rf"{mode}: has reached (\d) of \1 aloft"))

        confirm(page, "#fleet [data-key='0'] [name=send_home]")
        shows(page, "#commands", "✓ Send home, airframe 0")
        shows(page, "#tasks", "Change the battery of airframe 0")
        see("battery")
        confirm(page, "#tasks [data-key$=',0'] [name=battery_changed]")
        shows(page, "#commands", "✓ Battery changed, airframe 0")

        # As a real fleet's team node would, on the simulation's domain.
        with probing(run) as probe:
            overheard = []
            listener = probe.node.create_subscription(
                PoseStamped, topics.GOAL, overheard.append, topics.RELIABLE
            )
            probe.wait_beats(40)
            click_the_map_until(run, page, "Not sent: /probe listens")
            probe.wait_beats(5)
            assert not overheard
            probe.node.destroy_subscription(listener)
            sent = click_the_map_until(run, page, r"sent to east (\d+) m, north (\d+) m")
            assert int(sent[1]) > 200
            assert int(sent[2]) > 40

        confirm(page, "#buttons [name=recall]")
        shows(page, "#order", "coming home")
        see("recall")
        confirm(page, "#buttons [name=clear]")
        shows(page, "#air", re.compile("Air not clear.*down in about"))
        see("clearing")
        confirm(page, "#buttons [name=land]")
        shows(page, "#commands", "Land: accepted")
        summary = run.summary()
        shows(page, ".ended #ended", "The team was linked for")
        shows(page, "#tasks", re.compile("fetched from|nothing is left to fetch"))
        heard = page.evaluate("beeps.length")
        page.wait_for_timeout(3000)
        assert page.is_visible("#ended")
        assert page.evaluate("beeps.length") == heard
        see("ended")
    assert (bag / "part_2" / "metadata.yaml").exists()
    assert (summary["ended"], summary["hand_overs"], summary["airborne_at_end"]) == ("landed", 1, 0)


def test_in_the_field_it_shows_why_a_start_is_refused_and_steers_nobody(tmp_path):
    """The field's own nodes on the wall clock, with a stand-in for the autopilot."""
    pytest.importorskip("pymavlink")
    from field.test_field_flights import BRISK, HOLD, RETURN, stand_ins

    with ExitStack() as stack:
        enter = stack.enter_context
        (vehicle,) = enter(stand_ins(1))
        vehicle.parameters["COM_OBL_RC_ACT"] = RETURN
        file = write_fleet_file(tmp_path, [vehicle.bridge_parameters], **BRISK)
        fleet = enter(Running([sys.executable, ONE_COMPUTER, file], tmp_path))
        port = enter(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        argv = [*LIFELINE, "console", "--fleet", file, "--view", port]
        run = enter(Running(["env", f"ROS_DOMAIN_ID={fleet.domain}", *argv], tmp_path))
        page, probe = enter(page_at(enter(chromium()), address(run))), enter(probing(fleet))
        assert f"port {port} is busy" in run.output

        shows(page, "#tasks", "Mend what preflight lists")
        page.click("#preflight")
        shows(page, "#checks li", "airframe 0: COM_OBL_RC_ACT: 3")
        page.screenshot(path=tmp_path / "preflight.png")
        page.click("#checks .cancel")
        confirm(page, "#buttons [name=start]")
        shows(page, "#commands", "✗ Start: refused: preflight failed")
        page.screenshot(path=tmp_path / "refused.png")
        vehicle.parameters["COM_OBL_RC_ACT"] = HOLD
        shows(page, "#tasks", "then start")

        assert page.inner_text("#steering").strip() == "A click says where the team is"
        (name,) = probe.until(lambda: [n for n in probe.node.get_node_names() if "console" in n])
        published = probe.node.get_publisher_names_and_types_by_node(name, "/")
        assert {topic for topic, _ in published} <= {"/rosout", "/parameter_events"}
    assert run.process.returncode == 0
    assert "Traceback" not in run.output
