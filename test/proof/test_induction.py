"""The invariants hold at the start and after every round, for any number of robots."""

import pytest

pytest.importorskip("z3")
from proof.lemmas import USES, statements
from proof.protocol import BASE_LINK, Configuration, Round
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import DMAX, LOOSENED, ZONES_ACCEPTED, D
from proof.worlds import ANY, SMALL
from z3 import And, Not, Q, Real

from lifeline_ros.paper.invariants import INVARIANTS
from lifeline_ros.paper.model import TOLERANCE

ROUND = Round(SMALL)
NAMES = list(ROUND.now.invariants())
ALL_HOLD_THEN = And(*ROUND.then.invariants().values())


def used_by(step, world):
    return {name: statements(world)[name] for name in USES[step].split()}


def test_the_steps_lead_from_the_premises_to_every_invariant_without_a_circle():
    known = set(ROUND.premises)
    for step, uses in USES.items():
        assert set(uses.split()) <= known, step
        known.add(step)
    assert {f"then.{name}" for name in NAMES} <= known
    assert {invariant.__name__ for invariant in INVARIANTS} <= set(NAMES)


@pytest.mark.parametrize("step", USES)
def test_step_is_proved(step):
    assert proves([*ANY.laws, *used_by(step, ANY).values()], statements(ANY)[step])


@pytest.mark.parametrize("step", USES)
def test_step_fails_without_any_one_of_its_premises(step):
    premises, claim = used_by(step, SMALL), statements(SMALL)[step]
    assert [name for name in premises if not refutes(without(premises, name), claim)] == []


@pytest.mark.parametrize(
    "event",
    [
        pytest.param(
            And(ROUND.decides(2), ROUND.moves(2), ROUND.now.lit(2)), id="a light goes off"
        ),
        pytest.param(And(ROUND.decides(2), Not(ROUND.moves(2))), id="a relay stays"),
        pytest.param(And(ROUND.now.live(1), Not(ROUND.then.live(1))), id="a relay withdraws"),
        pytest.param(And(ROUND.decides(2), ROUND.now.sees_only_lit(2)), id="a target is lit"),
        pytest.param(ROUND.launched(3), id="a relay is launched"),
    ],
)
def test_the_premises_allow(event):
    assert can_be_met([*ROUND.premises.values(), ROUND.now.live(2), event])


# Four robots on a line give no example for `target_prefers_near`; its own step does.
@pytest.mark.parametrize(
    "name", sorted({*ROUND.axioms(), *ROUND.rules()} - {"target_prefers_near"})
)
def test_a_whole_round_breaks_an_invariant_without(name):
    assert refutes(without(ROUND.premises, name), ALL_HOLD_THEN)


@pytest.mark.parametrize("name", NAMES)
def test_invariant_holds_at_the_start(name):
    first = Configuration(ANY, "first")
    assert proves([*ANY.laws, *first.start().values()], first.invariants()[name])


def test_the_start_is_possible_and_needs_each_premise():
    start, claim = ROUND.now.start(), And(*ROUND.now.invariants().values())
    assert can_be_met(start.values())
    assert [name for name in start if not refutes(without(start, name), claim)] == []


def test_no_smaller_bound_on_the_base_link_is_inductive():
    # test/paper reaches the bound from the start, so no smaller one is true at all.
    less = Real("less")
    assert refutes(
        [*ROUND.premises.values(), less > 0, less < D / 1000],
        ROUND.then.someone_near_base(BASE_LINK - less),
    )


def test_the_loose_zones_are_an_instance_of_the_protocol_for_any_tolerance():
    assert can_be_met([LOOSENED, Real("tolerance") > 0])
    assert proves([LOOSENED], ZONES_ACCEPTED)


def test_path_would_not_be_inductive_with_the_same_tolerance_on_every_limit():
    loose = Round(SMALL, tolerance=Q(*TOLERANCE.as_integer_ratio()))
    assert refutes([*loose.premises.values(), D == 5, DMAX == 40], loose.then.invariants()["path"])
