"""No two drones hold one identifier, in any order of events within the bounds of each scene.

`GRANTS_DEEPER=1 pytest -s test/proof/test_grants_unique.py` allows one more event in every scene,
and prints how many states each has. Each further event costs about ten times as much.
"""

import gc
import os

import pytest
from proof.grants_model import RULES, Model
from proof.grants_search import Bounds, search

from lifeline_ros.core.messages.beacon import (
    Assignment,
    Beacon,
    Holding,
    Job,
    Mode,
    Order,
    Phase,
    Tenure,
)
from lifeline_ros.core.protocols import grants
from lifeline_ros.core.protocols.grants import CLOCK_MARGIN, STATES, Change, Holder, Register
from lifeline_ros.core.protocols.peers import Peer, peer_at
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.paper.model import COMPANION

DEEPER = int(os.environ.get("GRANTS_DEEPER", "0"))


def limits(**counts):
    """Acceptances are never limited."""
    return counts | {"accept": 99}


ANYTHING = limits(call=2, answer=2, offer=2, grant=2, release=2, restart=2, restart_base=1, pause=1)
ANYTHING_LEASED = ANYTHING | {"renew": 1, "hear_renewal": 1}
LEASES = limits(grant=2, pause=2, renew=1, hear_renewal=1, restart_base=1)
SUCCESSION = limits(grant=2, release=1, restart=1, restart_base=1, pause=1)
HAND_OVER = limits(offer=1, release=1, restart=1, grant=1, pause=1)


def relay(opening, events, counts=ANYTHING, **more):
    return Bounds((1,), f"launch accept {opening}", events, counts, **more)


def companion(opening, events, counts=ANYTHING_LEASED, **more):
    return Bounds((COMPANION,), f"grant accept {opening}", events, counts, **more)


SCENES = {
    "a relay is launched": relay("", 6),
    "a relay makes its offer": relay("call answer offer", 5),
    "a relay has handed over": relay("call answer offer accept", 4),
    "a relay is reinstated": relay("call answer offer release grant accept", 4),
    "a relief has turned back": relay("call answer release offer", 5),
    "a called drone restarts": relay("call restart", 6, HAND_OVER | {"answer": 1}),
    "two reliefs are out": relay(
        "call answer call answer offer accept restart pause offer",
        4,
        limits(release=1, grant=1),
    ),
    "the base restarts with a relief out": relay("call answer restart_base", 5),
    "events come at any pace": relay(
        "call answer", 6, HAND_OVER, clocks=(0, 0), pauses=tuple(range(BEATS + 2))
    ),
    "a hand-over with clocks apart": relay(
        "call answer", 7, HAND_OVER | {"pause": 2}, clocks=(-2, 2), pauses=(BEATS,)
    ),
    "launches between restarts of the base": Bounds(
        (), "", 8, limits(launch=4, restart_base=2, pause=1), clocks=(0, 0), pauses=(3 * BEATS,)
    ),
    "the companion is launched": companion("", 5, pauses=()),
    "the companion makes its offer": companion("call answer offer", 4, pauses=()),
    "the companion hands over on a renewed lease": companion(
        "call answer renew hear_renewal offer accept", 4, LEASES, clocks=(0, 0), pauses=()
    ),
    "a relay may succeed the companion": companion(
        "launch accept", 4, SUCCESSION, pauses=()
    )._replace(identifiers=(COMPANION, 1)),
    "the companion's clock is slow": companion(
        "", 5, LEASES, clocks=(-CLOCK_MARGIN, 0), pauses=(CLOCK_MARGIN + 1,)
    ),
    "the companion's clock is fast": companion(
        "", 5, LEASES, clocks=(CLOCK_MARGIN, 0), pauses=(CLOCK_MARGIN + 1,)
    ),
}


@pytest.fixture(autouse=True)
def _without_the_collector():
    """It would go through every state again and again, and find no garbage."""
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("scene", SCENES)
def test_no_two_drones_hold_one_identifier(scene):
    bounds = SCENES[scene]._replace(events=SCENES[scene].events + DEEPER)
    result, opening = search(bounds), bounds.opening.split()
    print(f"{scene}: {len(opening)} + {bounds.events} events, {result.states} states")
    assert not result.counterexample, "\n".join(result.counterexample)
    assert result.kinds >= {*opening, *bounds.limits}, "some never happened"


def finds_two_holders(scene, **changes):
    story = search(SCENES[scene]._replace(**changes)).counterexample
    print(*story, sep="\n")
    return bool(story)


# The search can fail. It does so in one of the same scenes if any rule is taken away.


def test_rule_1_is_needed(monkeypatch):
    monkeypatch.setattr(grants, "is_too_old", lambda grant, tenure: False)
    assert finds_two_holders("a relay makes its offer")


def test_rule_2_is_needed(monkeypatch):
    monkeypatch.setitem(STATES, Holding.OFFERED, STATES[Holding.HELD])
    assert finds_two_holders("a relay is launched")


def test_rule_3_is_needed(monkeypatch):
    monkeypatch.setitem(STATES[Holding.NONE].changes, Change.RESTARTED, Holding.HELD)
    assert finds_two_holders("a relay has handed over")


def test_rule_4_is_needed(monkeypatch):
    monkeypatch.delitem(STATES[Holding.HELD].changes, Change.EXPIRED)
    assert finds_two_holders("the companion is launched")


@pytest.mark.parametrize(
    ("owner", "name", "broken", "scene"),
    [
        (Register, "is_free", lambda *_: True, "the companion is launched"),
        (grants, "CLOCK_MARGIN", 0, "the companion's clock is slow"),
        (Register, "note_calls", lambda *_: None, "a relay makes its offer"),
        (grants, "_cannot_take_over", lambda *_: True, "a relay makes its offer"),
        (grants, "BEATS", BEATS - 3, "events come at any pace"),
        (Peer, "is_fresh", True, "events come at any pace"),
        (Holder, "may_relieve_on", lambda *_: True, "a called drone restarts"),
        # `is_free` counts the reliefs with this, and never frees an identifier that has two.
        (grants, "len", lambda _: 1, "two reliefs are out"),
    ],
)
def test_each_part_of_rule_5_is_needed(monkeypatch, owner, name, broken, scene):
    monkeypatch.setattr(owner, name, broken, raising=name != "len")
    assert finds_two_holders(scene)


def trusts_the_echos_identifier(register, echo):
    register.next_identifier = echo.next_identifier


def expects_no_relief(register, echo):
    register._forgotten_reliefs = {}


def trusts_the_echos_lease(register, echo):
    register.grants = {COMPANION: echo.companion} if echo.companion else {}


@pytest.mark.parametrize(
    ("relax", "scene"),
    [
        (trusts_the_echos_identifier, "launches between restarts of the base"),
        (expects_no_relief, "the base restarts with a relief out"),
        (trusts_the_echos_lease, "the companion is launched"),
    ],
)
def test_a_restarted_base_must_assume_the_worst(monkeypatch, relax, scene):
    after_restart = Register.after_restart

    def hopeful(echo, *rest):
        register = after_restart(echo, *rest)
        relax(register, echo)
        return register

    monkeypatch.setattr(Register, "after_restart", hopeful)
    assert finds_two_holders(scene)


# Nor can the assumptions be weakened.


def test_a_relief_must_land_before_it_answers_another_call(monkeypatch):
    monkeypatch.setattr(Model, "_lands_at", lambda *_: 0)
    assert finds_two_holders("a relief has turned back")


def test_the_margin_is_for_the_difference_between_two_clocks():
    """Not for each clock's own error, which would allow twice as much."""
    assert finds_two_holders("the companion's clock is slow", clocks=(-2 * CLOCK_MARGIN, 0))


def test_a_clock_must_not_step_back():
    """An offer that the base has seen go stale would be fresh again."""
    register, relief, caretaker = Register(), Holder(1, 0), Holder(0, 121)
    grant = register.launch(0, 100)
    register.note_calls(Order(110, assignments=(Assignment(1, Job.RELIEVE, 110, 1),)))
    offering = Beacon(0, 120, ZERO, Phase.IN_LINE, tenure=Tenure(Holding.OFFERED, 120, grant, 1))
    caretaker.restart(grant, 121)
    fleet = {
        0: offering._replace(beat=127, tenure=caretaker.tenure),
        1: Beacon(1, 127, ZERO, Phase.OUTBOUND, tenure=relief.tenure, relieves=1),
    }
    assert register.is_free(1, fleet, 127)
    assert not relief.accept_from(peer_at(127, offering, RULES), 1, 127)
    assert relief.accept_from(peer_at(125, offering, RULES), 1, 125)


def test_an_idle_echo_must_mean_that_no_drone_holds(monkeypatch):
    def idle(model, world):
        return [world.orders[-1]._replace(mode=Mode.IDLE, companion=None)]

    monkeypatch.setattr(Model, "_echoes", idle)
    assert finds_two_holders("the companion is launched")


def test_the_echo_must_come_from_the_process_that_has_just_ended(monkeypatch):
    monkeypatch.setattr(Model, "_echoes", lambda model, world: world.orders)
    assert finds_two_holders("launches between restarts of the base")
