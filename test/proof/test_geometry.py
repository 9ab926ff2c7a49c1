"""`towards` and `nearest_in_both`, run on z3 terms, keep their contract anywhere on the plane."""

import pytest

pytest.importorskip("z3")
import z3
from proof.contracts import in_both_discs
from proof.solver import can_be_met, proves, refutes, without
from proof.symbolic import assume, greatest, least, plane_dist, replaced, runs, sqrt
from z3 import And, Reals

from lifeline_ros.paper import geometry

RADIUS_A, RADIUS_B = Reals("radius_a radius_b")
A, B, GOAL = (tuple(Reals(f"{name}_x {name}_y")) for name in ("a", "b", "goal"))
PREMISES = {"positive": RADIUS_A > 0, "ordered": RADIUS_A <= RADIUS_B}


def towards():
    with replaced(geometry, dist=plane_dist):
        point = geometry.towards(A, B, RADIUS_A)
    return in_both_discs(plane_dist, point, A, RADIUS_A, B, 0)


def nearest_in_both():
    """The points from `towards` are known only by its contract, which spares the solver."""
    unplaced, lengths = [GOAL], {}

    def dist(p, q):
        key = frozenset((id(p), id(q)))
        if key not in lengths:
            vague = any(p is point or q is point for point in unplaced)
            lengths[key] = z3.FreshReal() if vague else plane_dist(p, q)
        return lengths[key]

    def by_contract(start, goal, length):
        point = z3.FreshReal(), z3.FreshReal()
        unplaced.append(point)
        assume(in_both_discs(dist, point, start, length, goal, 0))
        assume(z3.Abs(dist(point, A) - dist(point, B)) <= dist(A, B))
        return point

    with replaced(geometry, dist=dist, towards=by_contract, sqrt=sqrt, min=least, max=greatest):
        point = geometry.nearest_in_both(GOAL, A, RADIUS_A, B, RADIUS_B)
    return in_both_discs(dist, point, A, RADIUS_A, B, RADIUS_B)


@pytest.mark.parametrize("function", [towards, nearest_in_both])
def test_every_way_through_keeps_the_contract(function):
    for condition, claim in runs(function):
        assert proves([*PREMISES.values(), condition], claim), condition


@pytest.mark.parametrize(
    ("function", "needed"), [(towards, "positive"), (nearest_in_both, "ordered")]
)
def test_the_premises_can_be_met_and_are_needed(function, needed):
    example = And(A[0] == 0, A[1] == 0, B[1] == 0)
    ways = runs(function)
    assert any(can_be_met([*PREMISES.values(), example, condition]) for condition, _ in ways)
    assert any(refutes([*without(PREMISES, needed), example, way], claim) for way, claim in ways)
