"""`check_strategy` accepts members of the family, and names the axiom that a mutant breaks."""

from math import dist, nan

import pytest
from paper.family import Clinging, Disoriented, Erratic
from paper.walks import ZONES

from lifeline_ros.paper import AxiomError, Homeward, Paper, Zones, check_strategy
from lifeline_ros.paper.geometry import nearest_in_both, towards

MEMBERS = {
    "paper": Paper,
    "homeward": Homeward,
    "erratic": lambda: Erratic(1),
    "clinging": Clinging,
    "homeward in random frames": lambda: Disoriented(Homeward(), 1),
}


def nearest(obs, point):
    return min(dist(robot.position, point) for robot in obs.robots)


def homeward(obs, target, step=0.0, pursuit=0.0):
    zones = obs.zones
    return nearest_in_both(obs.base, obs.me.position, zones.D + step, target, zones.Dp + pursuit)


MUTANTS = {
    "choose_target": {
        "itself": lambda obs: obs.me,
        "a moved copy": lambda obs: Paper().choose_target(obs)._replace(position=obs.base),
        "ignores lights": lambda obs: min(
            obs.robots, key=lambda r: dist(r.position, obs.me.position)
        ),
        "ignores distance": lambda obs: min(obs.robots, key=lambda robot: robot.light),
    },
    "choose_new_pos": {
        "never moves": lambda obs, target: obs.me.position,
        "a millimetre too fast": lambda obs, target: homeward(obs, target, step=1e-3),
        "a millimetre behind": lambda obs, target: homeward(obs, target, pursuit=1e-3),
        "takes itself for the origin": lambda obs, target: towards((0, 0), target, obs.zones.D),
        "not a number": lambda obs, target: (nan, nan),
    },
    "move_to": {
        "always": lambda obs, new_pos: True,
        "never": lambda obs, new_pos: False,
        "a millimetre bold": lambda obs, new_pos: nearest(obs, new_pos) > obs.zones.danger - 1e-3,
        "no tolerance": lambda obs, new_pos: nearest(obs, new_pos) > obs.zones.danger,
        "a tenth shy": lambda obs, new_pos: nearest(obs, new_pos) > 1.1 * obs.zones.danger,
        "looks from here": lambda obs, new_pos: Paper().move_to(obs, obs.me.position),
    },
}


@pytest.mark.parametrize("member", MEMBERS)
@pytest.mark.parametrize("zones", [ZONES, Zones(0.5, 3.501), Zones(200, 19_000)], ids=str)
def test_raises_nothing_for(member, zones):
    check_strategy(MEMBERS[member](), zones, trials=1000)


@pytest.mark.parametrize(
    ("function", "name"), [(function, name) for function in MUTANTS for name in MUTANTS[function]]
)
def test_rejects(function, name):
    mutant = Paper()
    setattr(mutant, function, MUTANTS[function][name])
    with pytest.raises(AxiomError, match=f"^{function}_spec"):
        check_strategy(mutant, ZONES)


@pytest.mark.parametrize(
    ("function", "name", "words"),
    [
        ("choose_target", "itself", "not one of obs.robots"),
        ("choose_target", "ignores lights", "a robot whose light is off is in sight"),
        ("choose_target", "ignores distance", "m more than Dp = 173 m, while another"),
        ("choose_new_pos", "a millimetre too fast", "10.001 m, which is 0.001 m more than D = 10"),
        ("choose_new_pos", "a millimetre behind", "0.001 m more than Dp = 173 m"),
        ("choose_new_pos", "not a number", "not a pair of finite numbers"),
        ("choose_new_pos", "forgets to return", "chose None, but that is not a pair"),
        ("move_to", "always", "answered True .* within 2 D = 20 m"),
        ("move_to", "forgets to return", "answered None .* beyond 2 D = 20 m"),
    ],
)
def test_a_refusal_names_the_bound(function, name, words):
    mutant = Paper()
    setattr(mutant, function, MUTANTS[function].get(name, lambda *_: None))
    with pytest.raises(AxiomError, match=words):
        check_strategy(mutant, Zones(D=10, Dmax=183))
