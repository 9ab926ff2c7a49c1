"""`leashed` and `leashes_on`, run on z3 terms, keep a link within Dmax + D of the loose zones."""

import pytest

pytest.importorskip("z3")
import z3
from proof.contracts import by_contract
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import DMAX, GIVEN, LOOSENED, D, always, replaced
from proof.worlds import ANY, SMALL
from z3 import And, Or

from lifeline_ros.core.line import leash
from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.paper import Robot

LONGEST = DMAX + D


def after_move(world, followers, target, claim):
    """`claim` of where a drone at `me` ends up, having wanted to go to `wanted`."""
    me, wanted = world.point("me"), world.point("wanted")

    def move():
        robots = {name: Robot(1, world.point(name)) for name in followers}
        lengths = {name: z3.Real(f"leash_{name}") for name in followers}
        # A length of 0 stands for a follower that sets no leash.
        roles = [Role(0, r, r, leash=lengths[name] or None) for name, r in robots.items()]
        # A proof covers both cases. A counterexample needs only one, and is found sooner so.
        mine = Role(-1, Robot(0, me), Robot(0, me), deviated=world is ANY and z3.Bool("excused"))
        return claim(leash.leashed(me, wanted, leash.leashes_on(mine, roles, GIVEN), target, GIVEN))

    with replaced(leash, **by_contract(world)):
        return always(move)


def common_premises(world, followers):
    leashes = [z3.Real(f"leash_{name}") for name in followers]
    return {
        "zones": LOOSENED,
        "wants_a_step": world.dist(world.point("me"), world.point("wanted")) <= D,
        "leash": And(
            [Or(length == 0, And(length >= GIVEN.D, length <= GIVEN.Dmax)) for length in leashes]
        ),
    }


def target_holds_back(dist, target, follower, target_then):
    return And(dist(target, target_then) <= D, dist(follower, target_then) <= LONGEST)


def follower_keeps_up(dist, target, follower, follower_then):
    return Or(follower_then == follower, dist(follower_then, target) <= DMAX)


def as_target(world, has_target, followers=("follower",)):
    me, follower = world.point("me"), world.point("follower")
    premises = common_premises(world, followers)
    premises["link"] = And([world.dist(me, world.point(name)) <= LONGEST for name in followers])
    target = world.point("target") if has_target else None
    return premises, after_move(
        world, followers, target, lambda then: target_holds_back(world.dist, me, follower, then)
    )


def as_follower(world):
    me, target = world.point("me"), world.point("target")
    premises = {
        "zones": LOOSENED,
        "wants_to_keep_up": world.dist(world.point("wanted"), target) <= DMAX,
    }
    return premises, after_move(
        world, ("follower",), target, lambda then: follower_keeps_up(world.dist, target, me, then)
    )


def as_link(world):
    dist = world.dist
    target, follower, target_then, follower_then = map(world.point, ("t", "f", "t_then", "f_then"))
    premises = {
        "target": target_holds_back(dist, target, follower, target_then),
        "follower": follower_keeps_up(dist, target, follower, follower_then),
        "link": dist(follower, target) <= LONGEST,
    }
    # Either end may also have stalled, so the leash and a stall do not add up.
    ends = [(follower_then, target_then), (follower, target_then), (follower_then, target)]
    return premises, And([dist(a, b) <= LONGEST for a, b in ends])


THEOREMS = {
    "companion": lambda world: as_target(world, has_target=False),
    "relay as target": lambda world: as_target(world, has_target=True),
    "first of two followers": lambda world: as_target(world, False, ("follower", "other")),
    "second of two followers": lambda world: as_target(world, False, ("other", "follower")),
    "relay as follower": as_follower,
    "link": as_link,
}


@pytest.mark.parametrize("name", THEOREMS)
def test_is_proved(name):
    premises, claim = THEOREMS[name](ANY)
    assert proves([*ANY.laws, *premises.values()], claim)


@pytest.mark.parametrize(
    ("name", "needed"),
    [
        ("companion", "wants_a_step leash link"),
        ("relay as target", "wants_a_step leash link"),
        ("first of two followers", "wants_a_step link"),
        ("second of two followers", "wants_a_step link"),
        ("relay as follower", "wants_to_keep_up"),
        ("link", "target follower"),
    ],
)
def test_premises_can_be_met_and_are_needed(name, needed):
    premises, claim = THEOREMS[name](SMALL)
    assert can_be_met(premises.values())
    assert [n for n in needed.split() if not refutes(without(premises, n), claim)] == []
