"""Asks z3, with a bound on its work rather than on time, so that load cannot change an answer."""

import z3

RLIMIT = 20_000_000


def _check(formulas):
    # In a shared context the search would depend on which tests ran before.
    context = z3.Context()
    solver = z3.Solver(ctx=context)
    solver.set(rlimit=RLIMIT)
    solver.add(z3.And(*formulas).translate(context))
    return solver.check()


def proves(premises, claim):
    return _check([*premises, z3.Not(claim)]) == z3.unsat


def can_be_met(premises):
    """False also if the solver gives up."""
    return _check(premises) == z3.sat


def refutes(premises, claim):
    return can_be_met([*premises, z3.Not(claim)])


def without(premises, name):
    kept = dict(premises)
    del kept[name]
    return list(kept.values())
