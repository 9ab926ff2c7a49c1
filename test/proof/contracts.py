"""What the geometry promises. It is proved on the plane, and then used in any metric space."""

from proof.symbolic import assume
from z3 import And, FreshConst, Implies, Or


def in_both_discs(dist, point, a, radius_a, b, radius_b):
    """In the first disc, and in the second or else as near to it as the first allows."""
    to_b = dist(point, b)
    return And(dist(a, point) <= radius_a, Or(to_b <= radius_b, to_b <= dist(a, b) - radius_a))


def by_contract(world):
    """Stand-ins for the geometry that know no more than test_geometry.py proves."""

    def towards(start, goal, length):
        point = FreshConst(world.place)
        assume(Implies(length > 0, in_both_discs(world.dist, point, start, length, goal, 0)))
        return point

    def nearest_in_both(goal, a, radius_a, b, radius_b):
        point = FreshConst(world.place)
        contract = in_both_discs(world.dist, point, a, radius_a, b, radius_b)
        assume(Implies(And(radius_a > 0, radius_a <= radius_b), contract))
        return point

    return {"dist": world.dist, "towards": towards, "nearest_in_both": nearest_in_both}
