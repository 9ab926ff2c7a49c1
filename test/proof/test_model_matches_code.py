"""The formulas in protocol.py say what `paper/` does. Whole metres put robots on every boundary.

The tolerance is made as large as a step, so that a comparison which lacks it cannot agree.
"""

import random
from unittest.mock import patch

import pytest

pytest.importorskip("z3")
import z3
from proof.protocol import Round
from proof.symbolic import DMAX, D
from proof.worlds import SMALL

from lifeline_ros.paper import Homeward, Paper, Robot, Zones, model
from lifeline_ros.paper.invariants import INVARIANTS, views
from lifeline_ros.paper.model import observe
from lifeline_ros.paper.robogram import next_configuration

GRID = 8
ZONES = Zones(GRID, 8 * GRID)
with patch.object(model, "TOLERANCE", GRID):
    LOOSE = ZONES.loose
ROUND = Round(SMALL)
ABSENT = Robot(-1, (0, 0), alive=False)


def random_configuration(rng, count):
    robots = [Robot(0, (GRID * rng.randint(-20, 20), 0))]
    for identifier in range(1, count):
        gap = rng.choice((0, 2, 3, 4, 5, 6, 7, 13, 14, 15, 16, 17)) * rng.choice((-1, 1))
        position = rng.choice(robots).position[0] + GRID * gap, 0
        robots.append(Robot(identifier, position, rng.random() < 0.5, rng.random() < 0.9))
    return robots


def valuation(configuration, robots):
    robots = [*robots, ABSENT][: len(SMALL.robots)]
    facts = [(D, LOOSE.D), (DMAX, LOOSE.Dmax), (configuration.base, 0)]
    for r, robot in enumerate(robots):
        facts += [(configuration.at(r), round(robot.position[0]))]
        facts += [(configuration.lit(r), robot.light), (configuration.flying(r), robot.live)]
    return facts


def evaluate(formula, facts):
    values = [(term, term.sort().cast(value)) for term, value in facts]
    return bool(z3.simplify(z3.substitute(formula, *values)))


def test_the_invariants_agree():
    rng, formulas, verdicts = random.Random(1), ROUND.now.invariants(), set()
    for _ in range(150):
        robots = random_configuration(rng, 4)
        facts, seen = valuation(ROUND.now, robots), views(robots, ZONES)
        for invariant in INVARIANTS:
            holds = not list(invariant(seen, ZONES))
            assert evaluate(formulas[invariant.__name__], facts) == holds, (invariant, robots)
            verdicts.add((invariant, holds))
    assert len(verdicts) == 2 * len(INVARIANTS)


@pytest.mark.parametrize("strategy", [Paper(), Homeward()], ids=["paper", "homeward"])
def test_next_configuration_is_a_round_of_the_model(strategy):
    rng, a_round = random.Random(2), z3.And(*ROUND.axioms().values(), *ROUND.rules().values())
    for _ in range(150):
        now = random_configuration(rng, 3)
        companion_to = now[0].position[0] + GRID * rng.randint(-2, 2), 0
        then = next_configuration(now, companion_to, strategy, ZONES)
        facts = valuation(ROUND.now, now) + valuation(ROUND.then, then)
        for r in range(len(SMALL.robots)):
            decides = 0 < r < len(now) and then[r].live
            target, new_pos = ABSENT, ABSENT.position
            if decides:
                obs = observe(now[r], now, ZONES)
                target = strategy.choose_target(obs)
                new_pos = strategy.choose_new_pos(obs, target.position)
            facts += [
                (ROUND.decides(r), decides),
                (ROUND.launched(r), len(now) <= r < len(then)),
                (ROUND.moves(r), decides and not then[r].light),
                (ROUND.new_pos(r), round(new_pos[0])),
                *((ROUND.targets(r, t), t == target.identifier) for t in range(len(SMALL.robots))),
            ]
        assert evaluate(a_round, facts), (now, then)
