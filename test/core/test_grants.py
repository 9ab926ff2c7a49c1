"""Each of the five rules of a grant, on a drone's side and on the base's."""

import pytest

from lifeline_ros.core.messages.beacon import (
    NOBODY,
    Assignment,
    Beacon,
    Grant,
    Holding,
    Job,
    Mode,
    Order,
    Phase,
)
from lifeline_ros.core.protocols.grants import CLOCK_MARGIN, Holder, Register
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO

RULES, LEASE = Rules(Settings()), 140
TIRED, FRESH = 1, 2


def order_with(grant, job=Job.TAKE):
    assignment = Assignment(grant.holder, job, grant.term, grant.identifier)
    companion = grant if grant.identifier == 0 else None
    return Order(grant.term, Mode.FOLLOW, (assignment,), companion)


def beacon(holder, airframe, beat, relieves=NOBODY):
    order = Order(beat - 1)
    return Beacon(
        airframe, beat, ZERO, Phase.IN_LINE, order=order, tenure=holder.tenure, relieves=relieves
    )


def launched(identifier):
    """The base's register, and a drone that has held this identifier since beat 101."""
    register, holder = Register(), Holder(TIRED, 0)
    grant = (
        register.launch(TIRED, 100) if identifier else register.grant_again(0, TIRED, 100, LEASE)
    )
    assert holder.accept_from_base(order_with(grant, Job.LAUNCH), Job.LAUNCH, 101)
    return register, holder


def call(register, identifier, airframe=FRESH):
    register.note_calls(
        Order(110, assignments=(Assignment(airframe, Job.RELIEVE, 110, identifier),))
    )
    return Holder(airframe, 0)


def restarted(holder, beat):
    again = Holder(TIRED, beat)
    again.restart(holder.tenure.grant, beat)
    return again


def is_free(register, identifier, beat, *beacons):
    fleet = {each.airframe: each for each in beacons}
    register.hear(fleet, LEASE)
    return register.is_free(identifier, fleet, beat)


def test_a_grant_is_used_once_however_often_it_is_heard():
    order, holder = order_with(Grant(1, TIRED, 100)), Holder(TIRED, 0)
    assert holder.accept_from_base(order, Job.TAKE, 101)
    holder.release(110)
    assert not holder.accept_from_base(order, Job.TAKE, 111)
    assert not Holder(TIRED, 105).accept_from_base(order, Job.TAKE, 106), "nor after a restart"
    assert not Holder(FRESH, 0).accept_from_base(order, Job.TAKE, 101), "nor by another airframe"


@pytest.mark.parametrize("identifier", [0, 1])
def test_a_holder_stops_holding_before_its_relief_begins(identifier):
    register, tired = launched(identifier)
    relief = call(register, identifier)
    tired.offer(FRESH, 120)
    assert not tired.flies_rounds
    offering = beacon(tired, TIRED, 120)
    assert not relief.accept_from(peer_at(126, offering, RULES), identifier, 126), "too old"
    assert relief.accept_from(peer_at(125, offering, RULES), identifier, 125)
    assert relief.tenure.grant == Grant(identifier, FRESH, 120, tired.tenure.grant.expiry)
    assert tired.is_superseded_by(relief.tenure.grant)
    assert not is_free(register, identifier, 130, offering, beacon(relief, FRESH, 126))


def test_an_offer_is_taken_back_only_when_the_relief_is_heard_to_have_turned_home():
    register, tired = launched(1)
    relief = call(register, 1)
    tired.offer(FRESH, 120)
    offering = beacon(tired, TIRED, 150)
    assert not is_free(register, 1, 151, offering, beacon(relief, FRESH, 150, relieves=1))
    relief.release(152)
    assert is_free(register, 1, 154, offering, beacon(relief, FRESH, 153))


def test_a_restarted_drone_flies_no_round_until_the_base_grants_it_the_identifier_again():
    register, before = launched(1)
    holder = restarted(before, 130)
    assert (holder.tenure.state, holder.flies_rounds) == (Holding.SUSPENDED, False)
    assert not is_free(register, 1, 131, beacon(before, TIRED, 120))
    assert is_free(register, 1, 131, beacon(holder, TIRED, 130))
    order = order_with(register.grant_again(1, TIRED, 131, LEASE))
    assert not is_free(register, 1, 132, beacon(holder, TIRED, 131)), "while that is on its way"
    assert holder.accept_from_base(order, Job.TAKE, 133)
    assert holder.flies_rounds


def test_nor_is_it_granted_again_while_its_relief_may_have_taken_over_unheard():
    register, before = launched(1)
    relief, caretaker = call(register, 1), beacon(restarted(before, 130), TIRED, 140)
    assert not is_free(register, 1, 141, caretaker)
    assert not is_free(register, 1, 141, caretaker, beacon(relief, FRESH, 130 + BEATS, relieves=1))
    assert is_free(register, 1, 141, caretaker, beacon(relief, FRESH, 131 + BEATS, relieves=1))


def test_the_companion_stops_holding_before_the_base_may_name_another():
    register, holder = launched(0)
    last_heard = beacon(holder, TIRED, 200)
    register.hear({TIRED: last_heard}, LEASE)
    renewal = Order(201, companion=register.grants[0])
    for beat in range(202, 400):
        holder.keep_lease(renewal, beat)
        assert holder.flies_rounds == (beat <= 200 + LEASE)
        assert is_free(register, 0, beat, last_heard) == (beat > 200 + LEASE + CLOCK_MARGIN)


def test_a_renewal_that_comes_too_late_does_not_bring_the_lease_back():
    _, holder = launched(0)
    holder.keep_lease(Order(), 101 + LEASE)
    holder.keep_lease(Order(companion=holder.tenure.grant._replace(expiry=900)), 102 + LEASE)
    assert holder.tenure.state is Holding.SUSPENDED


def test_a_restarted_base_assumes_the_worst_of_what_it_has_forgotten():
    _, holder = launched(1)
    echo = Order(100, Mode.FOLLOW, companion=Grant(0, 0, 50, 120), next_identifier=2)
    register = Register.after_restart(echo, 200, airframes=3, lease=LEASE)
    assert register.launch(FRESH, 205).identifier == 2 + (200 - 100) // BEATS
    assert not is_free(register, 0, 200 + LEASE + CLOCK_MARGIN)
    assert is_free(register, 0, 201 + LEASE + CLOCK_MARGIN)
    caretaker = beacon(restarted(holder, 230), TIRED, 240)
    assert not is_free(register, 1, 241, caretaker)


def test_until_it_has_heard_that_no_airframe_is_a_relief():
    _, holder = launched(1)
    register = Register.after_restart(Order(195, Mode.FOLLOW), 200, airframes=3, lease=LEASE)
    caretaker = beacon(restarted(holder, 190), TIRED, 210)
    others = [beacon(Holder(airframe, 0), airframe, 210) for airframe in (0, FRESH)]
    assert not is_free(register, 1, 211, caretaker, others[0])
    assert is_free(register, 1, 211, caretaker, *others)


def test_or_until_it_has_heard_the_holder_and_every_other_airframe():
    _, holder = launched(1)
    register = Register.after_restart(Order(195, Mode.FOLLOW), 200, airframes=3, lease=LEASE)
    others = [beacon(Holder(airframe, 0), airframe, 210) for airframe in (0, FRESH)]
    assert not is_free(register, 1, 211, beacon(holder, TIRED, 210), *others)
    assert is_free(register, 1, 241, beacon(restarted(holder, 230), TIRED, 240))
