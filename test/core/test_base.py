"""The base on its own, given beacons that the tests write."""

import pytest

from lifeline_ros.core.base.machine import Base
from lifeline_ros.core.messages.beacon import (
    Beacon,
    Claim,
    Holding,
    Job,
    Mode,
    Phase,
    Role,
    Tenure,
    Trouble,
)
from lifeline_ros.core.protocols.grants import CLOCK_MARGIN
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper import Robot


class Bench:
    """Each airframe repeats the beacon that it was last given, with the newest order."""

    def __init__(self, **settings):
        self.rules, self.beat = Rules(Settings(relays=3, **settings)), 100
        self.base, flight = Base(self.rules, self.beat), settings.get("endurance", float("inf"))
        self.fleet = {
            airframe: Beacon(airframe, 0, (*pad, 0.0), Phase.PARKED, flight_left=flight)
            for airframe, pad in enumerate(self.rules.pads)
        }
        self.run(4 * BEATS)

    @property
    def order(self):
        return self.base.order

    def run(self, beats):
        for _ in range(beats):
            sent = [b._replace(beat=self.beat, order=self.order) for b in self.fleet.values()]
            self.beat += 1
            self.base.step(self.beat, [b for b in sent if b.phase is not Phase.PARKED], sent)

    def change(self, airframe, **fields):
        self.fleet[airframe] = self.fleet[airframe]._replace(**fields)

    def hover(self, airframe, point, phase, **fields):
        self.change(airframe, position=point, claim=Claim.resting(point), phase=phase, **fields)

    def jobs(self):
        return {(each.airframe, Job(each.job)) for each in self.order.assignments}

    def launch_companion(self, place=(0.0, 0.0), flight_left=None):
        self.base.command("start")
        self.hover(0, (0.0, 0.0, self.rules.outbound_level), Phase.OUTBOUND)
        self.run(2 * BEATS)
        assert (0, Job.LAUNCH) in self.jobs()
        robot, tenure = Robot(0, place), Tenure(Holding.HELD, self.beat, self.order.companion)
        role = Role(self.order.round, robot, robot)
        self.hover(0, (*place, self.rules.cruise_level), Phase.IN_LINE, role=role, tenure=tenure)
        if flight_left:
            self.change(0, flight_left=flight_left)
        self.run(2 * BEATS)
        return self


def test_it_calls_nobody_before_the_start_and_then_the_companion():
    bench = Bench()
    assert bench.jobs() == set()
    assert bench.base.command("hold") == (False, "hold refused: the fleet is in mode idle")
    assert bench.base.command("start") == (True, "start accepted")
    bench.run(BEATS)
    assert (0, Job.STAND_BY) in bench.jobs()


def test_a_launch_stands_until_it_is_obeyed():
    bench = Bench().launch_companion()
    assert (0, Job.LAUNCH) not in bench.jobs()
    assert (bench.order.companion.holder, bench.order.next_identifier) == (0, 1)


def test_it_renews_the_lease_only_while_it_hears_the_companion():
    bench = Bench().launch_companion()
    bench.run(100)
    del bench.fleet[0]
    last_heard = bench.beat - 1
    bench.run(100)
    assert bench.order.companion.expiry == last_heard + 2 * bench.rules.give_up


def test_it_names_a_successor_only_when_the_lease_has_run_out():
    bench = Bench().launch_companion(place=(50.0, 0.0))
    del bench.fleet[0]
    robot = Robot(1, (10.0, 0.0))
    bench.hover(1, (10.0, 0.0, 40.0), Phase.IN_LINE, role=Role(0, robot, robot))
    bench.run(2 * BEATS)
    free_at = bench.order.companion.expiry + CLOCK_MARGIN
    bench.run(free_at - bench.beat)
    assert bench.order.companion.holder == 0
    bench.run(BEATS)
    assert (bench.order.companion.holder, (1, Job.TAKE) in bench.jobs()) == (1, True)


def test_it_reinstates_a_caretaker_in_the_beat_in_which_it_hears_it():
    bench = Bench().launch_companion()
    bench.run(1)
    bench.change(0, tenure=Tenure(Holding.SUSPENDED, bench.beat, bench.order.companion))
    bench.run(1)
    assert (0, Job.TAKE) in bench.jobs()


def test_a_give_back_is_taken_for_a_drone_that_fell_silent_in_its_failsafe():
    bench = Bench().launch_companion()
    bench.change(0, cause=Cause.NO_POSITION, trouble=int(Trouble.OVERRIDDEN))
    bench.run(1)
    assert not bench.base.command("give_back", 0)[0]
    del bench.fleet[0]
    bench.run(30)
    assert bench.base.command("give_back", 0)[0]


@pytest.mark.parametrize("base_restarts", [False, True])
def test_a_command_to_an_airframe_waits_out_its_silence(base_restarts):
    bench = Bench().launch_companion()
    bench.change(0, cause=Cause.AWAITS_GIVE_BACK, trouble=int(Trouble.OVERRIDDEN))
    bench.run(1)
    waiting = bench.fleet.pop(0)
    bench.run(30)
    accepted, words = bench.base.command("give_back", 0)
    assert accepted
    assert "will have the order when it is heard again" in words
    bench.run(BEATS)
    if base_restarts:
        echo, bench.base = bench.order, Base(bench.rules, bench.beat)
        bench.base.order = echo  # Only so that the bench's airframes go on repeating it.
    bench.run(600)
    assert (0, Job.GIVE_BACK) in bench.jobs()
    bench.fleet[0] = waiting._replace(cause=Cause.NONE, trouble=0)
    bench.run(2 * BEATS)
    assert (0, Job.GIVE_BACK) not in bench.jobs()


@pytest.mark.parametrize(("swap", "drawn_in"), [(120, False), (None, True)])
def test_it_counts_on_no_battery_that_only_the_operator_can_change(swap, drawn_in):
    bench = Bench(endurance=900, radio_range=1000, battery_swap=swap)
    for airframe in 1, 2, 3:
        bench.change(airframe, trouble=int(Trouble.SPENT))
    bench.launch_companion(place=(800.0, 0.0), flight_left=650)
    assert bench.order.drawing_in == drawn_in


def test_with_no_battery_left_the_line_lands_and_goes_out_again_with_a_fresh_one():
    bench = Bench(endurance=900, battery_swap=None)
    for airframe in 1, 2, 3:
        bench.change(airframe, trouble=int(Trouble.SPENT))
    bench.launch_companion(flight_left=190)
    bench.run(BEATS)
    assert bench.order.mode is Mode.WAIT
    bench.change(0, phase=Phase.LANDING, role=None, tenure=Tenure(since=bench.beat))
    bench.run(100)
    assert bench.order.mode is Mode.WAIT
    bench.change(2, trouble=0)
    bench.run(2 * BEATS)
    assert (bench.order.mode, (2, Job.STAND_BY) in bench.jobs()) == (Mode.FOLLOW, True)
