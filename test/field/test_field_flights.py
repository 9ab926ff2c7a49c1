"""The field manual's procedure, on one computer: preflight, start, a goal, and the recall."""

import contextlib
import sys
import threading
import time
from pathlib import Path

import pytest
from field.fleet_files import BASE, PADS, SYSTEM_IDS, write_fleet_file
from px4.rig import start_sitl
from px4.stand_in_autopilot import StandInAutopilot
from running import Running, needs_ros2_launch, ros2_launch

from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.fleet.field import read_fleet_file
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.summary import summarise
from lifeline_ros.sim.world import World
from lifeline_ros.vehicles.px4.sitl import sitl_process

pytest.importorskip("rclpy")
from geometry_msgs.msg import PoseStamped
from nodes.probe import probing
from px4.flights import Witness, px4_to_myself

from lifeline_ros.nodes import topics

pytestmark = pytest.mark.slow
FRAME = MapFrame(BASE["latitude"], BASE["longitude"])
HOLD, RETURN = 5, 3
"""Values of COM_OBL_RC_ACT."""
BRISK = {
    "tick": 1.5,
    "step": 3,
    "level_height": 2,
    "altitude": 16,
    "max_acceleration": 8,
    "min_clearance": 0.5,
    "hover_error": 0.3,
}


def be_refused(base, fleet_file, system_ids):
    """Airframe 1 would return to launch if its bridge stopped."""

    def table_with_the_cause():
        result = base.lifeline("preflight", "--fleet", fleet_file)
        assert result.returncode in (0, 1), result.stderr
        return "airframe 1: COM_OBL_RC_ACT: 3" in result.stderr and result

    result = base.until(table_with_the_cause)
    assert result.returncode == 1
    assert all(f"{number}, which no other reports" in result.stdout for number in system_ids)
    refusal = base.lifeline("start")
    assert refusal.returncode == 1
    assert "airframe 1: COM_OBL_RC_ACT" in refusal.stderr


def pass_preflight(base, fleet_file):
    base.until(lambda: base.lifeline("preflight", "--fleet", fleet_file).returncode == 0)


def lead_to(probe, goal):
    probe.until(lambda: probe.holder(0))
    goals = probe.node.create_publisher(PoseStamped, topics.GOAL, topics.LATCHED)
    message = PoseStamped()
    message.header.frame_id = topics.FRAME
    message.pose.position.x, message.pose.position.y = map(float, goal)
    timer = probe.node.create_timer(0.5, lambda: goals.publish(message))
    probe.until(lambda: probe.companion_from(goal) < 0.1)
    timer.cancel()


@contextlib.contextmanager
def stand_ins(count):
    vehicles = [
        StandInAutopilot(
            SYSTEM_IDS[n], *FRAME.wgs84_from_map(*PADS[n]), BASE["altitude"], wall_time=True
        )
        for n in range(count)
    ]
    done = threading.Event()

    def fly():
        began = time.monotonic()
        while not done.wait(0.02):
            for vehicle in vehicles:
                while vehicle.time < time.monotonic() - began:
                    vehicle.step(0.04)

    thread = threading.Thread(target=fly)
    thread.start()
    try:
        yield vehicles
    finally:
        done.set()
        thread.join()
        for vehicle in vehicles:
            vehicle.close()


def test_the_procedure_on_stand_in_autopilots(tmp_path):
    with stand_ins(2) as vehicles:
        vehicles[0].parameters["COM_ARMABLE"] = 0
        vehicles[1].parameters["COM_OBL_RC_ACT"] = RETURN
        path = write_fleet_file(tmp_path, [v.bridge_parameters for v in vehicles], **BRISK)
        argv = [sys.executable, Path(__file__).with_name("one_computer.py"), path]
        with Running(argv, tmp_path) as fleet, probing(fleet) as probe:
            be_refused(fleet, path, SYSTEM_IDS[:2])
            fleet.until_said("vehicles: airframe 0 is not ready to fly: it fails preflight")
            vehicles[0].parameters["COM_ARMABLE"] = 1
            vehicles[1].parameters["COM_OBL_RC_ACT"] = HOLD
            pass_preflight(fleet, path)
            assert all(vehicle.armed_at < 0 for vehicle in vehicles)
            fleet.until(lambda: fleet.lifeline("start").returncode == 0)
            lead_to(probe, (6, 0))
            probe.until(lambda: probe.holder(0).position[0] > 5)
            assert "the companion (airframe" in fleet.output
            assert probe.command("start").message == "start refused: the fleet is in mode follow"
            assert probe.command("recall").success
            fleet.until_said("mode dismiss")
            assert probe.checks["beacons"].message == "none dropped"
            assert "Traceback" not in fleet.output


def judging(witness, rules, trace):
    """The simulation's judge, as an onlooker: the fleet hears nothing from it."""
    world, probe = World(rules, Scenario(track=None, trace=trace)), witness.probe

    def sample():
        sent = {airframe: [beacon] for airframe, beacon in probe.beacons.items()}
        world.exchange(round(time.time() / rules.beat), sent, witness.truth)
        world.verdicts(list(probe.checks.values()))

    witness.wait(-time.time() % rules.beat)
    probe.node.create_timer(rules.beat, sample)
    return world


def test_the_procedure_on_px4_from_the_launch_files(tmp_path):
    needs_ros2_launch()
    with px4_to_myself(), contextlib.ExitStack() as stack:
        instances = [
            sitl_process(
                instance=n,
                system_id=system_id,
                base=FRAME,
                base_altitude_m=BASE["altitude"],
                pad_m=PADS[n],
                directory=tmp_path,
                parameters={"COM_OBL_RC_ACT": RETURN if n == 1 else HOLD},
            )
            for n, system_id in enumerate(SYSTEM_IDS)
        ]
        path = write_fleet_file(tmp_path, [i.bridge_parameters for i in instances], radio_range=100)
        base = stack.enter_context(ros2_launch(tmp_path, "base.launch.py", f"fleet:={path}"))
        launches = [base]
        for n, instance in enumerate(instances):
            start_sitl(stack, instance)
            argv = ["env", f"ROS_DOMAIN_ID={base.domain}", "ros2", "launch", "lifeline_ros"]
            argv += ["drone.launch.py", f"fleet:={path}", f"airframe:={n}"]
            launches.append(stack.enter_context(Running(argv, tmp_path)))

        be_refused(base, path, SYSTEM_IDS)
        witness = Witness(stack, base, SYSTEM_IDS)
        probe = witness.probe
        probe.until(lambda: witness.armed == [False] * 3)
        witness.pilots[1].set_integer("COM_OBL_RC_ACT", HOLD)
        pass_preflight(base, path)
        witness.wait(2)
        assert not any(witness.ever_armed)

        rules = read_fleet_file(str(path)).rules
        base.until(lambda: base.lifeline("start").returncode == 0)
        world = judging(witness, rules, tmp_path / "trace.csv")
        stack.callback(world.close)
        lead_to(probe, (120, 60))
        assert probe.command("recall").success
        probe.until(lambda: world.ended)

        summary = summarise(world, [])
        print(summary)
        assert summary["held"]
        assert summary["ended"] == "landed"
        assert summary["reach_m"] > 130
        assert summary["launches"] == summary["withdrawals"] == 2
        assert all(probe.beacons[n].phase is Phase.PARKED for n in range(3))
        assert witness.tracking_errors().max() < rules.settings.position_error
        assert all(witness.ever_armed)
        assert not any(witness.armed)
        assert not any("Traceback" in launch.output for launch in launches)
