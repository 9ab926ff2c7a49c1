"""The search for the least fleet that keeps the team linked.

More airframes are not always better. One drone that stays near the base may cover a walk on which
a few more follow the team out, run short of spares and lose it. So every small fleet is tried in
turn, which is cheap because a trial ends as soon as it has failed. Among larger fleets the search
bisects between one that fails and one that does not.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from lifeline_ros.core.settings.schema import MOST_RELAYS, Settings
from lifeline_ros.sim.planning.trial import Flight, Trial, farthest_out
from lifeline_ros.sim.planning.workers import Workers
from lifeline_ros.terrain import load_terrain
from lifeline_ros.tracks import Track

SMALL_FLEET = 8
"""Airframes. Every fleet up to this size is tried."""
NEGLIGIBLE = 0.005
"""A share of the walk. Two fleets whose links differ by less count as equally good."""
WORTH_NAMING = 0.5
"""A share of the walk. A fleet that links the team for less is no answer, even the best."""
MOST_GUESSES = 64


class Answer(NamedTuple):
    fleet: Flight | None
    """The least fleet that is enough, or else the least that does as well as the best."""
    enough: bool
    best: Flight
    """`fleet` if there is one, or else the flight that came nearest."""
    ample: Flight
    """If no fleet is enough: one that more airframes did not improve on."""
    most_relays: int
    """Of any fleet that the search flew to the end."""


def least_fleet(workers: Workers, at_hand: Flight, share: float) -> Answer:
    """`share` is how much of the walk the team must be linked for."""
    search = Search(workers, at_hand.trial, [at_hand])
    if small := search.least_small(share):
        return Answer(small, True, small, small, max(small.relays, at_hand.relays))
    likely = likely_relays(at_hand.trial.track, at_hand.trial.settings)
    flown = search.grow(at_hand, likely, share)
    best, largest = max(flown, key=lambda flight: (flight.sound, flight.share)), flown[-1]
    enough = best.gives(share)
    goal = share if enough else best.share - NEGLIGIBLE
    ample = next((f for f in flown if f.relays >= likely and f.share >= goal), largest)
    if not best.gives(min(share, WORTH_NAMING)):
        return Answer(None, False, best, ample, largest.relays)
    works = next(flight for flight in flown if flight.gives(goal))
    too_few = [f.relays for f in flown if f.relays < works.relays and f.share < goal]
    fleet = search.bisect(max([SMALL_FLEET - 1 if enough else -1, *too_few]), works, goal)
    return Answer(fleet, fleet.gives(share), fleet, ample, largest.relays)


def small_fleets(at_hand: Trial, share: float) -> list[Trial]:
    """The trials with which `least_fleet` begins."""
    sizes = (n for n in _small_sizes(at_hand.settings) if n != at_hand.settings.relays)
    return [at_hand.with_relays(relays, share) for relays in sizes]


def most_relays(settings: Settings) -> int:
    """Each airframe needs a pack of its own."""
    return MOST_RELAYS if settings.batteries is None else min(settings.batteries - 1, MOST_RELAYS)


def _small_sizes(settings: Settings) -> range:
    return range(min(SMALL_FLEET, most_relays(settings) + 1))


class Search:
    """Flies the mission of `like` with fleets of other sizes."""

    def __init__(self, workers: Workers, like: Trial, flown: list[Flight]) -> None:
        self._workers, self._like = workers, like
        self._whole = {flight.relays: flight for flight in flown}
        """Flights that were flown to the end, and so can be held against any share."""

    def least_small(self, share: float) -> Flight | None:
        sizes = _small_sizes(self._like.settings)
        for relays in sizes:
            if flight := self._if_enough(relays, share, list(sizes[relays + 1 :])):
                return flight
        return None

    def grow(self, first: Flight, likely: int, share: float) -> list[Flight]:
        """Ever larger fleets from `first` on, until one is enough or more airframes do not help."""
        flown, most = [first], most_relays(self._like.settings)
        while not (last := flown[-1]).gives(share) and last.relays < most:
            relays = min(max(likely, _half_again(last.relays), SMALL_FLEET), most)
            guess = self._like.with_relays(min(_half_again(relays), most))
            flight = self._workers.flight(self._like.with_relays(relays), [guess])
            if flight is None:
                break
            self._whole[relays] = flight
            flown.append(flight)
            if last.relays >= likely and flight.share < last.share + NEGLIGIBLE:
                break
        return flown

    def bisect(self, fails: int, works: Flight, share: float, within: float = 0.0) -> Flight:
        """Until a fleet that fails is one relay smaller, or smaller by the fraction `within`."""
        while works.relays - fails > max(1, within * works.relays):
            middle, *later = _midpoints(fails, works.relays)
            if flight := self._if_enough(middle, share, later[:MOST_GUESSES]):
                works = flight
            else:
                fails = middle
        return works

    def _if_enough(self, relays: int, share: float, later: list[int]) -> Flight | None:
        trial = self._like.with_relays(relays, share)
        guesses = [self._like.with_relays(n, share) for n in later if n not in self._whole]
        flight = self._whole.get(relays) or self._workers.flight(trial, guesses)
        return flight if flight and flight.gives(share) else None


def _half_again(relays: int) -> int:
    return relays + relays // 2 + 2


def _midpoints(low: int, high: int) -> Iterator[int]:
    """Every size between two, in the order in which a bisection could come to them."""
    spans = [(low, high)]
    for low, high in spans:
        if high - low > 1:
            middle = (low + high) // 2
            yield middle
            spans += [(middle, high), (low, middle)]


def likely_relays(track: Track, settings: Settings) -> int:
    """A rough guess at a fleet that is enough. It only chooses where the search begins.

    It takes a straight line to the team's farthest and highest places. Each post needs an airframe
    on station, and more for the time that its reliefs spend in transit and on the ground.
    """
    s = settings
    distance = farthest_out(track)
    terrain = load_terrain(s)
    posts = ceil(distance * s.redundancy / ((0.6 if terrain else 0.8) * s.radio_range)) + 1
    if s.endurance is None:
        return posts
    known = [point for point in track.points if terrain and terrain.knows(*point)]
    rise = max((abs(terrain.height(*point)) for point in known if terrain), default=0.0)
    farthest_s = max(distance / s.transit_speed, rise / s.max_climb)
    airframes = 0.0
    for post in range(1, posts + 1):
        round_trip = 2 * (farthest_s * post / posts + s.altitude / s.max_climb + 60)
        on_station = max(s.endurance - s.reserve - round_trip, s.endurance / 8)
        airframes += 1 + (round_trip + (s.battery_swap or 0.0)) / on_station
    return ceil(airframes) + 2
