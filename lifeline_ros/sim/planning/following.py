"""Whether `follow=cover` would do with less than a fleet that keeps a drone over the team."""

from dataclasses import replace

from lifeline_ros.sim.planning.fleet import NEGLIGIBLE, SMALL_FLEET, Answer, Search
from lifeline_ros.sim.planning.limits import CLOSE_ENOUGH
from lifeline_ros.sim.planning.trial import Flight
from lifeline_ros.sim.planning.workers import Workers


def with_cover(workers: Workers, answer: Answer, share: float) -> Flight | None:
    """The least fleet that is enough with it, or else the answer's own fleet flown with it.

    None if it is set already, or if the other settings do not allow it.
    """
    best = answer.best.trial
    if best.settings.follow == "cover":
        return None
    like = replace(best, settings=replace(best.settings, follow="cover"), least_share=None)
    search = Search(workers, like, [])
    if small := search.least_small(share):
        return small
    flight = workers.flight(like)
    if flight and flight.gives(share):
        return search.bisect(SMALL_FLEET - 1, flight, share, CLOSE_ENOUGH)
    return flight


def cover_helps(cover: Flight, answer: Answer, share: float) -> bool:
    """The link comes first. Only where it is kept do fewer airframes or flights count."""
    best = answer.best
    if cover.gives(share) != answer.enough:
        return not answer.enough
    if not answer.enough and cover.gives(best.share + 2 * NEGLIGIBLE):
        return True
    fewer_flights = cover.summary["take_offs"] < best.summary["take_offs"]
    keeps_the_link = answer.enough or cover.gives(best.share - NEGLIGIBLE)
    return keeps_the_link and (cover.relays < best.relays or fewer_flights)
