"""A breadth-first search of `grants_model` for two drones that hold one identifier."""

from typing import NamedTuple

from proof.grants_model import Model

from lifeline_ros.core.settings.rules import BEATS


class Bounds(NamedTuple):
    identifiers: tuple[int, ...]
    """Those for which the base calls reliefs, and which it grants again."""
    opening: str
    """The kinds of the first events, each with every outcome that it has."""
    events: int
    """How many may follow the opening, in any order."""
    limits: dict[str, int]
    """The kinds of those events, and how often each may happen."""
    clocks: tuple[int, ...] = (0, 0, 0)
    """For each drone, the beats by which its clock is ahead of the base's."""
    pauses: tuple[int, ...] = (BEATS + 1,)
    """The beats that a pause may take. It may also last until a lease is about to end, or has."""


class Result(NamedTuple):
    states: int
    kinds: set[str]
    """Those that happened."""
    counterexample: list[str]


def search(bounds):
    model = Model(bounds.identifiers, bounds.pauses)
    opening = bounds.opening.split()
    level = {(model.first_world(bounds.clocks), tuple(bounds.limits.values())): ()}
    states, happened = 0, set()
    for to_go in range(len(opening) + bounds.events, 0, -1):
        first, following = opening.pop(0) if opening else None, {}
        # In the opening there is time for a slow clock to reach the date of each message.
        pace = 1 + max(0, *bounds.clocks) - min(0, *bounds.clocks) if opening else 1
        for (world, left), story in level.items():
            for kind, still in [(first, left)] if first else _allowed(bounds, world, left, to_go):
                for words, after in getattr(model, kind)(world):
                    happened.add(kind)
                    longer, holders = (story, after.now, words), after.most_holders()
                    if holders > 1:
                        return Result(states + len(following), happened, _told(longer))
                    if holders + to_go > 2:
                        following.setdefault((after.at(after.now + pace), still), longer)
        level = following
        states += len(level)
    return Result(states, happened, [])


def _allowed(bounds, world, left, to_go):
    """Each kind of event that could still lead to two holders, with the limits that it leaves.

    Only an acceptance makes a holder, so the last events must be acceptances.
    """
    spare = to_go - (2 - world.most_holders())
    for at, kind in enumerate(bounds.limits):
        if left[at] and (kind == "accept" or spare > 0):
            yield kind, (*left[:at], left[at] - 1, *left[at + 1 :])


def _told(story):
    return [*_told(story[0]), f"beat {story[1]}: {story[2]}"] if story else []
