"""The rule for terrain, run on z3 terms, keeps every link, whatever "has a link" means."""

from types import SimpleNamespace

import pytest

pytest.importorskip("z3")
import z3
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import D, always, replaced, truth
from proof.worlds import ANY, SMALL
from z3 import And, ForAll, Implies

from lifeline_ros.core.ground.hills import Margins
from lifeline_ros.core.line import terrain, terrain_links
from lifeline_ros.core.messages.beacon import Order, Role
from lifeline_ros.core.protocols.rounds import Look
from lifeline_ros.paper import Robot

RULES = SimpleNamespace(zones=SimpleNamespace(D=D), sure_range=z3.Real("sure_range"))


def measure(world, name):
    """Any function of two places. The product's are pairs, so a term is wrapped in a tuple."""
    function = z3.Function(name, world.place, world.place, z3.RealSort())
    return lambda a, b: function(a[0], b[0])


def line_in(world):
    line = terrain.TerrainLine(RULES, None)
    line.margin, line.comfort = measure(world, "margin"), measure(world, "comfort")
    return line


def places(world, names):
    return [(world.point(name),) for name in names.split()]


def role(identifier, place, target=-1, light=False):
    robot = Robot(identifier, place, light=light)
    return Role(0, robot, robot, target=target)


def one_round(world, *, heard=True):
    """A follower `f` and its target `t` decide at once, and either may stall."""
    line = line_in(world)
    f, f_then, t, t_then, other, onward = places(world, "f f_then t t_then other onward")
    followers = [role(5, other), *[role(4, f)] * heard]
    premises = {
        "step": D > 0,
        "link": line.margin(f, t) >= (0 if heard else D),
        "follower": truth(lambda: line.may_move(f, f_then, t, [role(6, other)])),
        "target": truth(lambda: line.may_move(t, t_then, onward, followers)),
        "safe": And(
            [Implies(line.margin(at, t) >= D, line.margin(at, t_then) >= 0) for at in (f, f_then)]
        ),
    }
    ends = (f_then, t_then), (f, t_then), (f_then, t)
    return premises, And([line.margin(*pair) >= 0 for pair in ends])


def mending(world):
    """A link that a fault has left short of safe gets no worse by its follower's move."""
    line, (f, f_then, t) = line_in(world), places(world, "f f_then t")
    premises = {
        "link": line.margin(f, t) >= 0,
        "short": line.margin(f, t) < D,
        "follower": truth(lambda: line.may_move(f, f_then, t, [], mending=True)),
    }
    return premises, line.margin(f_then, t) >= line.margin(f, t)


def passing_over(world, *, linked=True):
    """A new target has not heard of its follower yet, so their link must be safe.

    A follower that has lost its link has nothing to keep, and must only do no worse.
    """
    line, (here, target, onward) = line_in(world), places(world, "here target onward")
    roles = [role(2, target, 1, z3.Bool("lit")), role(1, onward, 0, z3.Bool("onward_lit"))]
    robots = [each.robot for each in roles]
    had = line.margin(here, target)

    def claim():
        chosen = line._target(here, 2, robots, Look(True, None, robots, [], roles), Order())
        if chosen is robots[0]:
            return z3.BoolVal(True)
        return line.margin(here, onward) >= (D if linked else had)

    premises = {"step": D > 0, "link": had >= 0 if linked else had < 0}
    with replaced(terrain, dist=measure(world, "distance")):
        return premises, always(claim)


def comfortable_and_unleashed(world):
    """Such a move is taken without asking `may_move`, which would allow it."""
    here, there, target, follower = places(world, "here there target follower")
    grades = [measure(world, name) for name in Margins._fields]
    hills = SimpleNamespace(margins=lambda a, b: Margins(*(each(a, b) for each in grades)))
    line, followers = terrain.TerrainLine(RULES, hills), [role(4, follower)]
    with replaced(terrain, terrain_links, inf=z3.Real("far")):
        premises = {
            "step": D >= 1,
            "comfortable": truth(lambda: line.comfort(there, target) >= -terrain.TOLERATED),
            "unleashed": truth(
                lambda: line._slack(there, Look(True, None, [], followers, [])) >= 0
            ),
        }
    return premises, truth(lambda: line.may_move(here, there, target, followers))


THEOREMS = {
    "a round": (one_round, "link follower target safe"),
    "a round with a new target": (
        lambda world: one_round(world, heard=False),
        "link follower safe",
    ),
    "mending": (mending, "link short follower"),
    "passing over": (passing_over, "link"),
    "a lost link": (lambda world: passing_over(world, linked=False), "link"),
    "comfortable and unleashed": (comfortable_and_unleashed, "comfortable unleashed"),
}


@pytest.mark.parametrize("name", THEOREMS)
def test_is_proved(name):
    premises, claim = THEOREMS[name][0](ANY)
    assert proves(premises.values(), claim)


@pytest.mark.parametrize("name", THEOREMS)
def test_premises_can_be_met_and_are_needed(name):
    theorem, needed = THEOREMS[name]
    premises, claim = theorem(SMALL)
    assert can_be_met([z3.BoolVal(True), *premises.values()])
    assert [n for n in needed.split() if not refutes(without(premises, n), claim)] == []


def test_any_relation_has_such_a_measure():
    """So nothing above depends on distances, or on what the ground is like."""
    link, step = (z3.Function(n, ANY.place, ANY.place, z3.BoolSort()) for n in ("link", "step"))
    f, t, t_then, anywhere = map(ANY.point, ("f", "t", "t_then", "anywhere"))

    def margin(a, b):
        safe = ForAll([anywhere], Implies(step(b, anywhere), link(a, anywhere)))
        return z3.If(link(a, b), z3.If(safe, D, 0), -1)

    assert proves([D > 0], (margin(f, t) >= 0) == link(f, t))
    assert proves([D > 0, margin(f, t) >= D, step(t, t_then)], margin(f, t_then) >= 0)


@pytest.mark.parametrize("symmetric", [True, False])
def test_links_to_lower_targets_join_each_relay_to_the_companion_both_ways(symmetric):
    """The step of an induction on the identifier. The base counts as the highest."""
    world = ANY if symmetric else SMALL
    link, path = world.flags("link", 2), world.flags("path", 2)
    live, me = world.flags("live"), z3.Int("me")
    target = z3.Function("target", z3.IntSort(), z3.IntSort())(me)
    premises = [
        world.forall(lambda a: path(a, a)),
        world.forall(lambda a, b, c: Implies(And(link(a, b), path(b, c)), path(a, c))),
        world.forall(lambda a, b, c: Implies(And(path(a, b), link(b, c)), path(a, c))),
        world.forall(lambda a: Implies(And(live(a), a < me), And(path(a, 0), path(0, a)))),
        And(live(target), target < me, link(me, target)),
    ]
    claim = And(path(me, 0), path(0, me))
    if symmetric:
        assert proves([*premises, world.forall(lambda a, b: link(a, b) == link(b, a))], claim)
    else:
        assert refutes([*premises, me == 1, target == 0], claim)
