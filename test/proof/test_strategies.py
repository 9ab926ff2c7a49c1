"""`Paper` and `Homeward`, run on z3 terms, meet the very axioms that the induction assumes.

So do the checks in `axioms.py`, exactly, for any tolerance.
A relay sees up to three robots here, anywhere.
"""

import pytest

pytest.importorskip("z3")
from proof.contracts import by_contract
from proof.protocol import Round
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import DMAX, GIVEN, LOOSENED, ZONES, always, replaced, truth
from proof.worlds import ANY, SMALL
from z3 import And, Implies, Not, Or

from lifeline_ros.paper import (
    Homeward,
    Observation,
    Paper,
    Robot,
    Zones,
    axioms,
    model,
    robogram,
    strategies,
)

STRATEGIES = pytest.mark.parametrize("strategy", [Paper(), Homeward()], ids=["paper", "homeward"])
CROWDS = pytest.mark.parametrize("count", [1, 2, 3])
TARGET_AXIOMS = "target_is_seen", "target_prefers_unlit", "target_prefers_near"
NEW_POS_AXIOMS = "new_pos_keeps_up", "new_pos_is_a_step"
MOVE_TO_AXIOMS = "move_to_true", "move_to_false"


class Scene:
    """Relay `count` decides, and sees every robot before it."""

    def __init__(self, world, count):
        self.world, self.me, self.round = world, count, Round(world)
        now, self._axioms = self.round.now, self.round.axioms()
        robots = [Robot(r, now.at(r), now.lit(r)) for r in range(count + 1)]
        self.obs = Observation(robots[-1], tuple(robots[:-1]), GIVEN, now.base)
        self.new_pos, self.moves = self.round.new_pos(count), self.round.moves(count)
        self.premises = {
            "zones": LOOSENED,
            "live": And([now.live(r) for r in range(count + 1)]),
            "in_range": And([world.dist(now.at(count), now.at(r)) <= DMAX for r in range(count)]),
            "decides": world.forall(lambda r: self.round.decides(r) == (r == count)),
        }

    def chose(self, target):
        return self.world.forall(
            lambda t: self.round.targets(self.me, t) == (t == target.identifier)
        )

    def meets(self, names):
        return And([self._axioms[name] for name in names])

    def geometry(self):
        return replaced(strategies, axioms, model, robogram, **by_contract(self.world))

    def proves(self, claim):
        return proves([*self.world.laws, *self.premises.values()], claim)


def choose_target(scene, strategy):
    def claim():
        return Implies(scene.chose(strategy.choose_target(scene.obs)), scene.meets(TARGET_AXIOMS))

    with scene.geometry():
        return always(claim)


def choose_new_pos(scene, strategy):
    target = scene.obs.robots[0]

    def claim():
        new_pos = strategy.choose_new_pos(scene.obs, target.position)
        return Implies(
            And(scene.chose(target), scene.new_pos == new_pos), scene.meets(NEW_POS_AXIOMS)
        )

    with scene.geometry():
        return always(claim)


def move_to(scene, strategy):
    with scene.geometry():
        answer = truth(lambda: strategy.move_to(scene.obs, scene.new_pos))
    return Implies(scene.moves == answer, scene.meets(MOVE_TO_AXIOMS))


@STRATEGIES
@CROWDS
@pytest.mark.parametrize("function", [choose_target, choose_new_pos, move_to])
def test_meets_its_axioms(function, count, strategy):
    scene = Scene(ANY, count)
    assert scene.proves(function(scene, strategy))


@STRATEGIES
@pytest.mark.parametrize("function", [choose_target, choose_new_pos, move_to])
def test_the_premises_can_be_met_and_the_robots_must_be_in_range(function, strategy):
    scene = Scene(SMALL, 2)
    assert can_be_met(scene.premises.values())
    assert refutes(without(scene.premises, "in_range"), function(scene, strategy))


@CROWDS
def test_check_strategy_asks_exactly_what_the_induction_assumes(count):
    scene = Scene(ANY, count)
    obs, new_pos, target = scene.obs, scene.new_pos, scene.obs.robots[0]
    with scene.geometry():
        checks = {
            TARGET_AXIOMS: truth(lambda: axioms.choose_target_spec(obs, target)),
            NEW_POS_AXIOMS: truth(
                lambda: axioms.choose_new_pos_spec(obs, target.position, new_pos)
            ),
            MOVE_TO_AXIOMS: truth(lambda: axioms.move_to_spec(obs, new_pos, bool(scene.moves))),
        }
    for names, passes in checks.items():
        assert scene.proves(Implies(scene.chose(target), passes == scene.meets(names))), names


@CROWDS
def test_a_relay_sees_and_withdraws_and_the_base_launches_as_in_the_model(count):
    scene = Scene(ANY, count)
    obs, now = scene.obs, scene.round.now
    with scene.geometry(), replaced(robogram, BASE=now.base):
        sees = truth(lambda: model.observe(obs.me, obs.robots[:1], GIVEN).robots)
        withdraws = truth(lambda: robogram.must_withdraw(obs))
        launches = truth(lambda: robogram.launch_is_due(obs.robots, GIVEN))
    del scene.premises["in_range"]
    assert scene.proves(sees == now.sees(count, 0))
    assert scene.proves(withdraws == Or([now.sees(count, r, ZONES.D) for r in range(count)]))
    near = [now.near(now.at(r), now.base, ZONES.launch) for r in range(count)]
    assert scene.proves(launches == Not(Or(near)))


@STRATEGIES
def test_a_step_of_exactly_d_would_lose_a_target_at_the_edge_of_the_tolerance(strategy):
    scene = Scene(SMALL, 1)
    with replaced(Zones, step_for=lambda zones, distance: zones.D):
        assert refutes(scene.premises.values(), choose_new_pos(scene, strategy))
