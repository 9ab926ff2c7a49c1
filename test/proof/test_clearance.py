"""The yield levels keep two drones that stay in the line `yield_clearance` apart through a round.

Both fly straight, and the higher identifier is never behind on its leg. That covers one time
profile for both, and also the right of way, which sends the higher identifier first.
"""

from functools import cache
from itertools import product

import pytest

pytest.importorskip("z3")
from proof.any_rules import IN_BOUNDS, SETTINGS, any_rules, exact_arithmetic
from proof.lemmas import statements
from proof.protocol import Round
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import TOLERANCE, D, runs
from proof.worlds import ANY, SMALL
from z3 import And, Bools, Function, If, Implies, IntSort, Not, Or, Reals, RealSort

from lifeline_ros.core.drone.right_of_way import proper_level
from lifeline_ros.core.settings.validation import yield_clearance
from lifeline_ros.paper import Robot
from lifeline_ros.paper.model import BASE


def apart(gap, step, flown, lights):
    """More than a step apart on the plane, unless the higher identifier is yielding."""
    higher_now, higher_then, lower_now, lower_then = lights
    yielding = And(higher_then, Not(lower_then), Or(higher_now, Not(lower_now)))
    return gap > If(yielding, step - flown, step)


def on_the_plane(world):
    round_, passing = Round(world), world.points("passing")
    flown = Function("flown", IntSort(), RealSort())
    now, then = round_.now, round_.then
    uses = ("lit_stayed", "unlit_is_clear", "survivor_was_clear", "unlit_keeps_off_lit")
    premises = {name: statements(world)[name] for name in uses}
    premises["straight_legs"] = world.forall(
        lambda r: Implies(
            And(now.live(r), then.live(r)),
            And(
                now.near(now.at(r), passing(r), flown(r)),
                now.near(passing(r), then.at(r), D - flown(r)),
                Implies(now.at(r) == then.at(r), passing(r) == now.at(r)),
            ),
        )
    )
    premises["higher_first"] = world.forall(lambda r, s: Implies(s < r, flown(s) <= flown(r)))

    def claim(r, s):
        lights = now.lit(r), then.lit(r), now.lit(s), then.lit(s)
        gap = world.dist(passing(r), passing(s))
        return Implies(
            And(s < r, now.live(r), then.live(r), now.live(s), then.live(s)),
            apart(gap, D, flown(s), lights),
        )

    return premises, world.forall(claim)


def test_on_the_plane_only_a_yielding_relay_is_approached():
    premises, claim = on_the_plane(ANY)
    assert proves([*ANY.laws, *premises.values()], claim)


def test_the_planar_premises_can_be_met_and_each_is_needed():
    premises, claim = on_the_plane(SMALL)
    round_ = Round(SMALL)
    assert can_be_met([*premises.values(), *round_.premises.values(), round_.decides(1)])
    assert [name for name in premises if not refutes(without(premises, name), claim)] == []


def test_the_levels_do_not_protect_a_relay_that_withdraws():
    """The robot beside it may light up and sink. Only the right of way keeps them apart."""
    round_ = Round(SMALL)
    now, then = round_.now, round_.then
    sinks_onto_it = And(now.sees(2, 1, D / 100), now.lit(2), then.lit(1), then.at(1) == now.at(1))
    assert can_be_met([*round_.premises.values(), then.live(1), sinks_onto_it])


GAP, HIGHER_SHARE, LOWER_SHARE = Reals("gap higher_share lower_share")
LIGHTS = Bools("higher_now higher_then lower_now lower_then")
EXAMPLE = SETTINGS.step == 12, SETTINGS.level_height == 5, TOLERANCE == 1e-6


@cache
def in_space():
    def levels():
        rules = any_rules()
        return [proper_level(Robot(1, BASE, light), rules) for light in (True, False)]

    [(_, (lit, unlit))] = runs(levels, rejected=ValueError)
    with exact_arithmetic():
        [(defined, clearance)] = runs(lambda: yield_clearance(SETTINGS.step, SETTINGS.level_height))
    higher_now, higher_then, lower_now, lower_then = (If(light, lit, unlit) for light in LIGHTS)
    higher = higher_now + HIGHER_SHARE * (higher_then - higher_now)
    lower = lower_now + LOWER_SHARE * (lower_then - lower_now)
    step = SETTINGS.step + TOLERANCE
    premises = {
        "settings": And(IN_BOUNDS, defined, TOLERANCE >= 0),
        "higher_first": LOWER_SHARE <= HIGHER_SHARE,
        "apart": apart(GAP, step, LOWER_SHARE * step, LIGHTS),
    }
    return premises, GAP * GAP + (higher - lower) * (higher - lower), clearance


@pytest.mark.parametrize("lights", list(product((False, True), repeat=4)), ids=str)
def test_in_space_they_keep_the_clearance(lights):
    premises, distance_squared, clearance = in_space()
    case = [*premises.values(), *(a == b for a, b in zip(LIGHTS, lights, strict=True))]
    assert can_be_met([*case, *EXAMPLE])
    assert proves(case, distance_squared > clearance * clearance)


@pytest.mark.parametrize("name", ["higher_first", "apart"])
def test_the_clearance_fails_without(name):
    premises, distance_squared, clearance = in_space()
    example = [*without(premises, name), *EXAMPLE]
    assert refutes(example, distance_squared > clearance * clearance)


def test_no_larger_clearance_follows():
    premises, distance_squared, clearance = in_space()
    example = [*premises.values(), *EXAMPLE, LOWER_SHARE == HIGHER_SHARE]
    assert refutes(example, distance_squared > 1.001 * clearance * clearance)
