"""How far a vehicle may be from where it last said it was."""

from math import ceil

BLIND_DRIFT_M_S = 5.0
"""With no position a multicopter goes with the wind. This is a guess at that wind."""


def doubt_m(
    budget_m: float, *, sigma_m: float = 0.0, jump_m: float = 0.0, blind_s: float = 0.0
) -> float:
    """In whole metres, and 0 while `budget_m` covers it.

    After a jump nothing tells whether the old position was the true one or the new, so the jump
    counts in full. Two sigmas count, from a third above the half budget that preflight allows: a
    vehicle that has just passed must not be in doubt at the next reading.
    """
    in_doubt = blind_s > 0 or max(1.5 * sigma_m, jump_m) > budget_m
    return float(ceil(max(2 * sigma_m, jump_m) + BLIND_DRIFT_M_S * blind_s)) if in_doubt else 0.0
