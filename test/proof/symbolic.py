"""Runs the product's own functions on z3 terms, once for each way through their branches."""

from contextlib import ExitStack, contextmanager
from functools import reduce
from unittest.mock import patch

import z3

from lifeline_ros.paper import Zones, model

TOLERANCE = z3.Real("tolerance")
_path = []
"""What holds on the way through the code that is being run."""


def assume(*facts):
    _path.extend(facts)


@contextmanager
def replaced(*modules, **names):
    with ExitStack() as stack:
        for module in modules:
            stack.enter_context(patch.multiple(module, create=True, **names))
        yield


def runs(function, rejected=()):
    """Each (condition, result) of `function`, with any tolerance. `rejected` errors end a way."""
    found, scripts = [], [[]]
    while scripts:
        script, answers = scripts.pop(), {}

        def branch(condition, script=script, answers=answers):
            plain = z3.simplify(condition)
            if z3.is_true(plain) or z3.is_false(plain):
                return z3.is_true(plain)
            key = condition.sexpr()
            if key not in answers:
                if len(answers) == len(script):
                    scripts.append([*script, False])
                    script.append(True)
                answers[key] = script[len(answers)]
                assume(condition if answers[key] else z3.Not(condition))
            return answers[key]

        _path.clear()
        with (
            patch.object(z3.BoolRef, "__bool__", branch),
            patch.object(z3.ArithRef, "__bool__", lambda number: bool(number != 0)),
            replaced(model, TOLERANCE=TOLERANCE),
        ):
            try:
                result = function()
            except rejected:
                continue
        found.append((z3.And(*_path), result))
    return found


def truth(function):
    """The condition under which a predicate of the product answers True."""
    return z3.Or([condition for condition, answer in runs(lambda: bool(function())) if answer])


def always(function, rejected=()):
    """The claim that the formula which `function` returns holds on every way through it."""
    return z3.And([z3.Implies(*run) for run in runs(function, rejected)])


def sqrt(square):
    """The root of a negative number is left free, so that nothing can be proved from it."""
    root = z3.FreshReal("root")
    assume(z3.Implies(square >= 0, z3.And(root >= 0, root * root == square)))
    return root


def hypot(*sides):
    length = z3.FreshReal("length")
    assume(length >= 0, length * length == sum(side * side for side in sides))
    return length


def plane_dist(a, b):
    return hypot(a[0] - b[0], a[1] - b[1])


def least(*terms):
    return reduce(lambda a, b: z3.If(a <= b, a, b), terms)


def greatest(*terms):
    return reduce(lambda a, b: z3.If(a >= b, a, b), terms)


D, DMAX = z3.Reals("D Dmax")
[(ZONES_ACCEPTED, ZONES)] = runs(lambda: Zones(D, DMAX), rejected=ValueError)
"""The product's zones for any D and Dmax, and the condition on which it accepts them."""
GIVEN_D, GIVEN_DMAX = z3.Reals("given_D given_Dmax")
[(GIVEN_ACCEPTED, GIVEN)] = runs(lambda: Zones(GIVEN_D, GIVEN_DMAX), rejected=ValueError)
_, _LOOSE = runs(lambda: GIVEN.loose, rejected=ValueError)[0]
LOOSENED = z3.And(
    GIVEN_ACCEPTED, TOLERANCE >= 0, TOLERANCE <= GIVEN_D, D == _LOOSE.D, _LOOSE.Dmax == DMAX
)
"""The code is given `GIVEN`. It compares with `ZONES`, of which the induction speaks."""
