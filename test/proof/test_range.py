"""A stall of one round stretches a link by at most D, and the error budget allows for that."""

import pytest

pytest.importorskip("z3")
from proof.any_rules import IN_BOUNDS, SETTINGS, any_rules
from proof.lemmas import statements
from proof.protocol import Round
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import DMAX, D, runs
from proof.worlds import ANY, SMALL
from z3 import And, Implies, Reals

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError


def stall(world, stretch):
    """One end of a link is a round ahead of the other, whichever it is."""
    round_ = Round(world)
    now, then = round_.now, round_.then

    def claim(r, s):
        return Implies(
            And(now.live(r), then.live(r), now.near(now.at(r), now.at(s), DMAX)),
            now.near(then.at(r), now.at(s), DMAX + stretch),
        )

    return world.forall(claim)


def test_a_stall_stretches_a_link_by_at_most_a_step():
    assert proves([*ANY.laws, statements(ANY)["steps"]], stall(ANY, D))


def test_a_stall_can_use_the_whole_step_and_needs_the_bound_on_steps():
    premises = Round(SMALL).premises
    assert refutes(premises.values(), stall(SMALL, 0.999 * D))
    assert refutes(without(premises, "new_pos_is_a_step"), stall(SMALL, D))


ACROSS, Z, OTHER_Z, PLANNED, ERROR, OTHER_ERROR = Reals("across z other_z planned error other")
EXAMPLE = [SETTINGS.radio_range == 200, SETTINGS.step == 10, SETTINGS.altitude == 40]
EXAMPLE += [SETTINGS.level_height == 5, SETTINGS.redundancy == 1]


def budget(end):
    """`planned` is between commitments. By the triangle inequality the errors at most add to it."""
    [(accepted, rules)] = runs(any_rules, rejected=ValueError)
    s, zones = SETTINGS, rules.zones
    premises = {
        "rules": And(IN_BOUNDS, accepted, 2 * s.position_error <= s.radio_range),
        "planned": And(
            PLANNED >= 0, PLANNED * PLANNED == ACROSS * ACROSS + (Z - OTHER_Z) * (Z - OTHER_Z)
        ),
        "error": s.position_error >= ERROR,
    }
    # With redundancy a link may have to span a lost relay.
    longest = s.redundancy * zones.Dmax
    if end == "drone":
        premises["link"] = And(ACROSS >= 0, longest + zones.D >= ACROSS)
        premises["levels"] = And(
            [And(rules.outbound_level <= z, z <= rules.cruise_level) for z in (Z, OTHER_Z)]
        )
        premises["other_error"] = s.position_error >= OTHER_ERROR
    else:
        # The base's link is at most Dmax - 2 D, so a stall leaves it under Dmax.
        premises["link"] = And(ACROSS >= 0, longest >= ACROSS)
        premises["levels"] = And(Z >= 0, rules.cruise_level >= Z, OTHER_Z == 0)
        premises["other_error"] = OTHER_ERROR == 0
    return premises, s.radio_range >= PLANNED + ERROR + OTHER_ERROR


def test_the_tolerance_lengthens_a_link_by_no_more_in_space_than_on_the_plane():
    """So the budget below, which is for the given zones, is overdrawn by micrometres at most."""
    more, longer = Reals("more longer")
    premises = [ACROSS >= 0, more >= 0, PLANNED >= 0, PLANNED**2 == ACROSS**2 + Z**2]
    premises += [longer**2 == (ACROSS + more) ** 2 + Z**2]
    assert proves(premises, longer <= PLANNED + more)
    assert refutes(premises, longer <= PLANNED)


@pytest.mark.parametrize("end", ["drone", "base"])
def test_a_stretched_link_is_in_radio_range(end):
    premises, claim = budget(end)
    assert proves(premises.values(), claim)


@pytest.mark.parametrize("end", ["drone", "base"])
def test_the_budget_can_be_met_and_needs_each_premise(end):
    premises, claim = budget(end)
    assert can_be_met([*premises.values(), *EXAMPLE])
    assert [n for n in premises if not refutes([*without(premises, n), *EXAMPLE], claim)] == []


@pytest.mark.parametrize("error", [5.1, 20, 50])
def test_rules_refuse_errors_that_use_up_the_radio_as_the_proof_assumes(error):
    tiny = {"step": 0.5, "level_height": 1, "altitude": 11, "min_clearance": 0, "hover_error": 0}
    Rules(Settings(radio_range=200, position_error=error, relays=0, pad_spacing=60, **tiny))
    with pytest.raises(InputError):
        Rules(Settings(radio_range=10, position_error=error, relays=0, pad_spacing=60, **tiny))
