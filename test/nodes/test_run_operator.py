"""The operator's commands, and a team that is followed live."""

import math
import os
import signal
import subprocess
import time

import pytest

pytest.importorskip("rclpy")

from nodes.probe import probing
from running import LIFELINE, LOCAL, free_domain, lifeline_run, read_trace, settings
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_srvs.srv import Trigger

from lifeline_ros.core.messages.beacon import Mode
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.base import STALL_S

LIVE = ["--track", "live", "--speed", "50", "--json", *settings(relays=0)]
NEAR_M = 10


@pytest.mark.slow
@pytest.mark.parametrize("by", ["service", "command line"])
def test_hold_resume_recall_and_land(by, tmp_path):
    with lifeline_run(tmp_path, *LIVE) as run, probing(run) as probe:

        def order(name):
            if by == "service":
                reply = probe.command(name)
                return reply.success, reply.message
            done = run.lifeline(name, "--timeout", "120")
            assert done.returncode in (0, 1), done.stderr
            return done.returncode == 0, (done.stdout + done.stderr).strip()

        probe.until(lambda: probe.holder(0))
        assert order("start") == (False, "start refused: the fleet is in mode follow")
        assert order("hold") == (True, "hold accepted")
        probe.until(lambda: probe.holder(0).order.mode is Mode.HOLD)
        probe.send_goal(0, 80)
        probe.wait_beats(3 * BEATS)
        assert probe.companion_from((0, 0)) < 1

        assert order("resume") == (True, "resume accepted")
        probe.until(lambda: probe.companion_from((0, 80)) < NEAR_M)

        # Either ends the mission, so other tests try the other way of asking for each.
        last = "land" if by == "service" else "recall"
        assert order(last) == (True, f"{last} accepted")
        summary = run.summary()
    assert (summary["held"], summary["ended"], summary["airborne_at_end"]) == (True, "landed", 0)


@pytest.mark.slow
def test_the_companion_follows_good_fixes_only_and_lands_where_it_is(tmp_path):
    base = settings(base_latitude=46.0, base_longitude=8.0)
    trace = tmp_path / "trace.csv"
    with lifeline_run(tmp_path, *LIVE, *base, "--trace", trace) as run, probing(run) as probe:
        fixes = probe.node.create_publisher(NavSatFix, topics.TEAM_FIX, topics.NEWEST)

        def send(latitude, longitude, status=NavSatStatus.STATUS_FIX):
            state = NavSatStatus(status=status)
            fixes.publish(NavSatFix(latitude=latitude, longitude=longitude, status=state))
            probe.wait_beats(1)

        probe.until(lambda: probe.holder(0) and fixes.get_subscription_count())
        # At 46 degrees north, these are 55.6 m to the north and 38.7 m to the east.
        team = 38.7, 55.6
        probe.until(lambda: send(46.0005, 8.0005) or probe.companion_from(team) < 0.5)

        for _ in range(2):
            send(45.999, 8.0, NavSatStatus.STATUS_NO_FIX)
            send(math.nan, 8.0)
            send(0.0, 0.0)
        probe.send_goal(-50, 0, frame="odom")
        probe.send_goal(math.nan, 0)
        probe.wait_beats(3 * BEATS)
        assert probe.companion_from(team) < 0.5
        assert "ignored: " in run.output

        assert run.lifeline("land", "--timeout", "120").returncode == 0
        assert run.summary()["ended"] == "landed"
    last = read_trace(trace)[-1]
    assert math.dist((last["x"], last["y"]), team) < 3


@pytest.mark.parametrize(
    ("timeout", "message"), [("0.5", "nobody serves /lifeline/hold"), ("nan", "must be above 0")]
)
def test_a_command_that_cannot_be_sent_says_why(timeout, message):
    with free_domain() as domain:
        env = os.environ | LOCAL | {"ROS_DOMAIN_ID": str(domain)}
        argv = [*LIFELINE, "hold", "--timeout", timeout]
        done = subprocess.run(argv, env=env, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert message in done.stderr


@pytest.mark.slow
def test_scripted_team_at_clear_and_resume_and_then_team_at_from_a_terminal(tmp_path):
    script = "team_at:0,90@1", "clear@120", "resume@130"
    options = [f"--command={command}" for command in script]
    options += settings(base_latitude=46.0, base_longitude=8.0)
    with lifeline_run(tmp_path, *LIVE, *options) as run, probing(run) as probe:
        probe.until(lambda: probe.holder(0) and probe.companion_from((0, 90)) < NEAR_M)
        probe.until(lambda: probe.mode is Mode.WAIT)
        probe.until(lambda: probe.mode is Mode.FOLLOW and probe.holder(0))
        swapped = run.lifeline("team-at", "8.0", "46.0", "--timeout", "120")
        assert (swapped.returncode, "check the coordinates" in swapped.stderr) == (1, True)
        done = run.lifeline("team-at", "45.9991", "8.0", "--timeout", "120")
        assert "team_at accepted: 100 m from the base" in done.stdout
        probe.until(lambda: probe.companion_from((0, -100)) < NEAR_M)


@pytest.mark.slow
def test_a_command_that_waited_through_a_stall_of_the_base_is_refused(tmp_path):
    with lifeline_run(tmp_path, *LIVE) as run, probing(run) as probe:
        probe.until(lambda: probe.holder(0))
        land = probe.node.create_client(Trigger, topics.command_service("land"))
        probe.until(land.service_is_ready)
        os.kill(base := run.pid_of("__ns:=/base "), signal.SIGSTOP)
        reply = land.call_async(Trigger.Request())
        time.sleep(STALL_S + 0.2)
        os.kill(base, signal.SIGCONT)
        probe.until(reply.done)
        assert not reply.result().success
        assert "the base had stalled" in reply.result().message
        probe.until(lambda: probe.command("land").success)
