"""The answer of `lifeline plan`, as text and as the object that `--json` prints."""

from typing import Any

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.planning.fleet import Answer
from lifeline_ros.sim.planning.following import cover_helps
from lifeline_ros.sim.planning.limits import Limit
from lifeline_ros.sim.planning.progress import assignment
from lifeline_ros.sim.planning.reach import team_speed
from lifeline_ros.sim.planning.trial import Flight, farthest_out
from lifeline_ros.sim.verdict import percent, verdict

PACK_KEYS = {
    "packs_used": "packs_used_at_hand",
    "packs_ran_out_s": "packs_ran_out_at_hand_s",
    "pack_changes_worst_hour": "pack_changes_worst_hour_at_hand",
}
"""The summary's keys, which here are for the fleet that is named, and those for the one at hand."""


def at_hand_text(flight: Flight) -> str:
    return f"The fleet at hand, {fleet_words(flight)}:\n{_verdict(flight)}"


def fleet_text(answer: Answer, at_hand: Flight, share: float) -> str:
    goal = f"keeps the team linked for {100 * share:g}% of its walk"
    if answer.enough:
        lines = [f"The least fleet that {goal} is {fleet_words(answer.best)}."]
    else:
        most = answer.most_relays + 1
        lines = [f"NO FLEET that was flown, of up to {most} airframes, {goal} and ends well."]
        nearest = "The least that does as well as any" if answer.fleet else "The best of them"
        lines.append(f"{nearest} is {fleet_words(answer.best)}.")
    if answer.best is not at_hand:
        lines.append(_verdict(answer.best))
    if answer.fleet and at_hand.trial.settings.endurance:
        lines.append(f"It needs {_batteries(answer.fleet)} batteries, if none is recharged.")
    if answer.fleet:
        lines.append("That leaves no spare for a crash or a fault.")
    return "\n".join(lines)


def cover_text(cover: Flight | None, answer: Answer, share: float) -> str:
    if cover is None:
        return ""
    if not cover_helps(cover, answer, share):
        return "Flown with follow=cover, the walk goes no better and takes no less."

    def cost(flight: Flight) -> str:
        flights = flight.summary["take_offs"]
        return (
            f"for {percent(flight.share)}, with {fleet_words(flight)} and {flights} "
            f"flight{'s' * (flights != 1)}"
        )

    return (
        f"Flown with follow=cover, the team is linked {cost(cover)}.\n"
        f"With a drone overhead, it is linked {cost(answer.best)}."
    )


def cover_figures(cover: Flight | None, answer: Answer, share: float) -> dict[str, Any] | None:
    if cover is None:
        return None
    return {
        "helps": cover_helps(cover, answer, share),
        "enough": cover.gives(share),
        "relays": cover.relays,
        "take_offs": cover.summary["take_offs"],
        "team_linked_share": cover.share,
    }


def limits_text(limits: list[Limit], answer: Answer) -> str:
    lines = ["What limits it, from flying with one thing changed:"] * bool(limits)
    for change, settings, flight in limits:
        if flight is None:
            outcome = "saves no airframe" if answer.enough else "does not help"
        elif answer.enough:
            outcome = f"takes the fleet from {_airframes(answer.best)} to {flight.relays + 1}"
        else:
            outcome = f"links the team for {percent(flight.share)}, with {_airframes(flight)}"
        values = " ".join(assignment(name, value) for name, value in settings.items())
        lines.append(f"  {change.capitalize()} ({values}) {outcome}.")
    return "\n".join(lines)


def reach_text(reach: int, settings: Settings) -> str:
    changed = {
        "no trees": settings.tree_height,
        "unlimited packs": settings.batteries,
        "follow=overhead": settings.follow != "overhead",
    }
    given = " and ".join(words for words, differs in changed.items() if differs)
    where = "flat ground" + f", with {given}" * bool(given)
    if not reach:
        return f"Even over {where}, the fleet at hand cannot keep a companion up for good."
    return f"Over {where}, the fleet at hand kept its companion over a team {reach} m out."


def fleet_words(flight: Flight) -> str:
    return f"{_airframes(flight)} (relays={flight.relays})"


def figures(
    at_hand: Flight, answer: Answer, limits: list[Limit], reach: int, share: float
) -> dict[str, Any]:
    fleet = answer.fleet
    return {
        "team_linked_share_at_hand": at_hand.share,
        "longest_team_outage_at_hand_s": at_hand.summary["longest_team_outage_s"],
        "unlinked_at_hand": _unlinked(at_hand),
        "held_at_hand": at_hand.summary["held"],
        "harm_at_hand": at_hand.summary["harm"],
        "take_offs_at_hand": at_hand.summary["take_offs"],
        **{own: at_hand.summary[key] for key, own in PACK_KEYS.items()},
        "relays_at_hand": at_hand.relays,
        "reach_at_hand_m": reach,
        "required_link_share": share,
        "enough": answer.enough,
        "relays": fleet and fleet.relays,
        "airframes": fleet and fleet.relays + 1,
        "batteries": fleet and _batteries(fleet),
        "take_offs": fleet and fleet.summary["take_offs"],
        **{key: fleet and fleet.summary[key] for key in PACK_KEYS},
        "team_linked_share": answer.best.share,
        "unlinked": _unlinked(answer.best),
        "limits": [
            {
                "change": change,
                "settings": settings,
                "relays": flight and flight.relays,
                "team_linked_share": flight and flight.share,
            }
            for change, settings, flight in limits
        ],
        "distance_m": round(farthest_out(at_hand.trial.track)),
        "team_speed_m_s": round(team_speed(at_hand.trial.settings), 2),
        "simulated": True,
    }


def _verdict(flight: Flight) -> str:
    lines = verdict(flight.summary).splitlines()
    if flight.summary["ended"] != "landed":
        lines.append("The fleet could not finish the mission.")
    return "\n".join(f"  {line}" for line in lines)


def _airframes(flight: Flight) -> str:
    return f"{flight.relays + 1} airframe{'s' * bool(flight.relays)}"


def _batteries(flight: Flight) -> int:
    """One for each flight, and at least one in each airframe."""
    flights = flight.summary["take_offs"] if flight.trial.settings.endurance else 0
    return int(max(flights, flight.relays + 1))


def _unlinked(flight: Flight) -> list[dict[str, float]]:
    summary, origin, outages = flight.summary, flight.trial.track.origin, []
    for (start, end), (east, north) in zip(
        summary["team_outages"], summary["team_outage_places"], strict=True
    ):
        outage = {"from_s": start, "to_s": end, "east_m": round(east), "north_m": round(north)}
        if origin:
            latitude, longitude = origin.wgs84_from_map(east, north)
            outage |= {"latitude": round(latitude, 5), "longitude": round(longitude, 5)}
        outages.append(outage)
    return outages
