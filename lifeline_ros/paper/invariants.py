"""The paper's invariants. Each yields the identifiers of the robots that break it."""

from collections.abc import Callable, Iterable, Iterator

from lifeline_ros.paper.geometry import close_pairs
from lifeline_ros.paper.model import COMPANION, Robot, Zones

Views = dict[Robot, list[tuple[float, Robot]]]
"""For each live relay, the distance and state of every robot that it sees."""
Culprits = Iterator[tuple[int, ...]]
ROUNDING = 1e-9
"""Metres. The proof keeps robots above 0 apart, and floats are this much less exact."""


def views(configuration: Iterable[Robot], zones: Zones) -> Views:
    live = [robot for robot in configuration if robot.live]
    seen: Views = {robot: [] for robot in live if robot.identifier != COMPANION}
    sight = zones.loose.Dmax
    for distance, i, j in close_pairs([robot.position for robot in live], sight):
        lower, higher = live[i], live[j]
        if lower.identifier > higher.identifier:
            lower, higher = higher, lower
        if lower.identifier < higher.identifier and distance <= sight:
            seen[higher].append((distance, lower))
    return seen


def _pairs_within(seen: Views, limit: float) -> Iterator[tuple[Robot, Robot]]:
    for relay, view in seen.items():
        for distance, other in view:
            if distance <= limit:
                yield relay, other


def path(seen: Views, zones: Zones) -> Culprits:
    """Every live relay sees a live robot of lower identifier."""
    return ((relay.identifier,) for relay, view in seen.items() if not view)


def no_collision(seen: Views, zones: Zones) -> Culprits:
    """No two live robots are at the same place, or parted only by rounding."""
    pairs = _pairs_within(seen, ROUNDING)
    return ((relay.identifier, other.identifier) for relay, other in pairs)


def executed_means_light_on(seen: Views, zones: Zones) -> Culprits:
    """A relay that is about to withdraw has its light on."""
    pairs = _pairs_within(seen, zones.loose.D)
    return ((relay.identifier, other.identifier) for relay, other in pairs if not relay.light)


def executioner_means_light_off(seen: Views, zones: Zones) -> Culprits:
    """A robot that makes another withdraw has its light off."""
    pairs = _pairs_within(seen, zones.loose.D)
    return ((other.identifier, relay.identifier) for relay, other in pairs if other.light)


def exists_at_less_than_Dp(seen: Views, zones: Zones) -> Culprits:
    """A relay that sees only lit robots has one of them within Dp."""
    pursuit = zones.loose.Dp
    for relay, view in seen.items():
        for distance, other in view:
            if not other.light or distance <= pursuit:
                break
        else:
            if view:
                yield (relay.identifier, *(other.identifier for _, other in view))


INVARIANTS: tuple[Callable[[Views, Zones], Culprits], ...] = (
    path,
    no_collision,
    executed_means_light_on,
    executioner_means_light_off,
    exists_at_less_than_Dp,
)
