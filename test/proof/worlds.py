"""Where a formula is read: proofs hold in `AnyWorld`, and examples are found in `SmallWorld`."""

from inspect import signature
from itertools import product

import z3


class _World:
    def point(self, name):
        return z3.Const(name, self.place)

    def points(self, name):
        return z3.Function(name, z3.IntSort(), self.place)

    def flags(self, name, robots=1):
        return z3.Function(name, *[z3.IntSort()] * robots, z3.BoolSort())


class AnyWorld(_World):
    """Any number of robots in any metric space, the plane among them."""

    place = z3.DeclareSort("Place")
    dist = z3.Function("dist", place, place, z3.RealSort())

    def __init__(self):
        a, b, c = z3.Consts("a b c", self.place)
        d = self.dist
        self.laws = [
            z3.ForAll([a, b], z3.And(d(a, b) >= 0, d(a, b) == d(b, a)), patterns=[d(a, b)]),
            z3.ForAll([a, b], z3.Implies(a == b, d(a, b) == 0), patterns=[d(a, b)]),
            z3.ForAll(
                [a, b, c],
                d(a, c) <= d(a, b) + d(b, c),
                patterns=[z3.MultiPattern(d(a, b), d(b, c))],
            ),
        ]

    def forall(self, body):
        robots = [z3.FreshInt() for _ in signature(body).parameters]
        return z3.ForAll(robots, body(*robots))

    def exists(self, body):
        robot = z3.FreshInt()
        return z3.Exists([robot], body(robot))


class SmallWorld(_World):
    """A few robots on a straight line. What is found here also happens in the plane."""

    place = z3.RealSort()
    laws = ()

    def __init__(self, robots=4):
        self.robots = [z3.IntVal(identifier) for identifier in range(robots)]

    @staticmethod
    def dist(a, b):
        return z3.Abs(a - b)

    def forall(self, body):
        return z3.And(self._instances(body))

    def exists(self, body):
        return z3.Or(self._instances(body))

    def _instances(self, body):
        names = [z3.FreshInt() for _ in signature(body).parameters]
        formula = body(*names)
        return [
            z3.substitute(formula, *zip(names, robots, strict=True))
            for robots in product(self.robots, repeat=len(names))
        ]


ANY, SMALL = AnyWorld(), SmallWorld()
