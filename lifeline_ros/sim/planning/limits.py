"""What limits the fleet: each setting that might is improved in turn, and the walk flown again."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple

from lifeline_ros.core.settings.schema import SPECS, Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.planning.fleet import NEGLIGIBLE, Answer, Search
from lifeline_ros.sim.planning.trial import Flight
from lifeline_ros.sim.planning.workers import Workers
from lifeline_ros.terrain.surface import check_heights

BETTER = 1.5
"""The factor by which a setting is improved."""
CLOSE_ENOUGH = 0.1
"""The search for a better-equipped fleet ends within this fraction of one that fails."""
FENCES = "geofence_radius", "geofence", "no_fly"


class Limit(NamedTuple):
    change: str
    """In words, such as "a faster climb"."""
    settings: dict[str, Any]
    flight: Flight | None
    """What the change gives: a smaller fleet, or a better link. None if it gives neither."""


def limits(workers: Workers, answer: Answer, share: float) -> list[Limit]:
    """Those that help most come first. A change that cannot be flown is left out."""
    if not answer.enough:
        like = answer.ample.trial
    elif answer.best.relays:
        like = answer.best.trial.with_relays(answer.best.relays - 1, share)
    else:
        return []
    changes = dict(_changes(like.settings, enough=answer.enough))
    trials = {
        change: replace(like, settings=replace(like.settings, **settings))
        for change, settings in changes.items()
    }
    workers.queue(trials.values())
    found = []
    for change, trial in trials.items():
        if (flight := workers.flight(trial)) is None:
            continue
        if flight.gives(share):
            flight = Search(workers, trial, []).bisect(-1, flight, share, CLOSE_ENOUGH)
        elif not flight.gives(answer.best.share + 2 * NEGLIGIBLE):
            flight = None
        found.append(Limit(change, changes[change], flight))

    def rank(limit: Limit) -> tuple[float, int]:
        return (-min(limit.flight.share, share), limit.flight.relays) if limit.flight else (0, 0)

    return sorted(found, key=rank)


def _changes(s: Settings, *, enough: bool) -> Iterator[tuple[str, dict[str, Any]]]:
    def better(name: str) -> dict[str, Any]:
        return {name: min(round(BETTER * getattr(s, name), 2), SPECS[name].high)}

    if s.terrain:
        yield "a faster climb", _with_room_to_climb(s, better("max_climb"))
    if s.endurance:
        yield "a longer endurance", better("endurance")
    for name, things in (("batteries", "packs"), ("chargers", "chargers")):
        if count := getattr(s, name):
            yield f"more {things}", {name: min(ceil(BETTER * count), SPECS[name].high)}
    if s.mast < s.tree_height:
        yield "a mast as high as the trees", {"mast": s.tree_height}
    yield "a longer radio range", better("radio_range")
    if not enough:
        yield "a faster line", better("step")
        if fences := {name: None for name in FENCES if getattr(s, name)}:
            yield "no geofence", fences


def _with_room_to_climb(s: Settings, climb: dict[str, Any]) -> dict[str, Any]:
    """Drones that climb faster stray farther from their levels, which may have to be spread."""
    for extra in range(6):
        change = {**climb, "level_height": s.level_height + extra} if extra else climb
        try:
            check_heights(replace(s, **change))
        except InputError:
            continue
        return change
    return climb
