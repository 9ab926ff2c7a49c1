"""The one verdict on a flight, for `simulate`, `run`, `report`, `plan` and the soak.

`verdict_figures` turns what was judged into keys of the summary. Everything else here reads only
a summary, so it also works on one that has been through JSON. The verdict answers four questions,
in the order in which a rescuer asks them: was the team linked, did a drone come to harm, how many
flights did it take, and did the invariants hold. What was not checked is never called good.
"""

from collections.abc import Collection, Iterable, Sequence
from math import atan2, degrees, floor, hypot
from typing import Any, Literal, NamedTuple

from lifeline_ros.core.monitor.verdict import PAPER_CHECKS, Check, Level
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.harm import (
    EMPTY_BATTERY,
    GEOFENCE,
    HIT_GROUND,
    LOST,
    STEEP_LANDING,
    STEEPEST_DEG,
    Harm,
)
from lifeline_ros.sim.pack_use import PackUse
from lifeline_ros.sim.team_link import EVERY_S, Look, spans
from lifeline_ros.terrain.load import needs_a_grid

Summary = dict[str, Any]
Tone = Literal["good", "plain", "doubt", "bad"]
MOST_LISTED = 5
UNMONITORED_TICKS = 3
"""The monitor may wait this long for a round to be complete, before that is worth a word."""
HARM_WORDS = {
    EMPTY_BATTERY: "ran out of battery in flight",
    HIT_GROUND: "struck the ground",
    STEEP_LANDING: f"landed on a slope of over {STEEPEST_DEG:g} degrees",
    GEOFENCE: "breached the geofence",
    LOST: "was lost in mid-air",
}
_UNCHECKED_HARM = {
    EMPTY_BATTERY: "empty batteries",
    HIT_GROUND: "ground strikes",
    STEEP_LANDING: "steep landings",
    GEOFENCE: "the geofence",
}
_BROKEN_WORDS = {
    "companion_lost": "The drone over the team was lost for good.",
    "unique_identifiers": "Two drones held the same place in the line at once.",
    "ground_clearance": "A drone flew nearer to the ground than ground_clearance allows.",
    "max_height": "A drone flew farther from the ground than max_height allows.",
    "min_clearance": "Two drones came closer than min_clearance allows.",
    "strategy": "The strategy raised an exception or broke an axiom, and its drone held still.",
    "never_launched": "No drone ever took up the line.",
}
_COMPASS = "north north-east east south-east south south-west west north-west"


class Finding(NamedTuple):
    tone: Tone
    headline: str
    details: Sequence[str] = ()


def verdict_figures(
    *,
    invariants_held: bool | None,
    looks: Sequence[Look],
    harm: Iterable[Harm],
    lost: Iterable[Harm],
    harm_unchecked: Collection[str],
    unlimited: Sequence[str],
    cut_short: bool,
) -> Summary:
    """All times are mission time. Without `looks` the team's link was not checked.

    Time for which the data does not show the team's link counts against its share, but is no
    outage. `held` is None if nothing was found wrong, but part of the flight is unknown.
    """
    outages, harms = spans(looks, False), sorted(harm)
    share = sum(look.linked is True for look in looks) / len(looks) if looks else None
    longest = max((span.end - span.start for span in outages), default=0.0)
    return {
        "held": False if harms else invariants_held,
        "team_linked_share": None if share is None else floor(share * 1e4 + 1e-6) / 1e4,
        "longest_team_outage_s": longest if looks else None,
        "team_outages": [[span.start, span.end] for span in outages],
        "team_outage_places": [_rounded(span.place or ()) for span in outages],
        "team_walk_s": EVERY_S * len(looks),
        "team_unknown_s": EVERY_S * sum(look.linked is None for look in looks),
        "harm": [_case(harm) for harm in harms],
        "lost": [_case(loss) for loss in lost],
        "harm_unchecked": [kind for kind in HARM_WORDS if kind in harm_unchecked],
        "unlimited": list(unlimited),
        "invariants_held": invariants_held,
        "cut_short": cut_short,
    }


def _case(harm: Harm) -> Summary:
    return harm._asdict() | {"time": round(harm.time, 1), "place": _rounded(harm.place)}


def _rounded(place: Sequence[float]) -> list[float]:
    return [round(axis, 1) for axis in place]


def harm_words(kind: str, tree_height: float) -> str:
    struck_trees = tree_height and kind == HIT_GROUND
    return "struck the trees or the ground" if struck_trees else HARM_WORDS[kind]


def unlimited_in(settings: Settings) -> list[str]:
    """What a simulation with these settings never runs out of."""
    if settings.endurance is None:
        return ["endurance"]
    return ["spare_batteries"] * (settings.battery_swap is not None and settings.batteries is None)


def pack_figures(settings: Settings, use: PackUse | None) -> Summary:
    """`use` is None if nobody counted the packs."""
    ran_out = use.ran_out_at if use else None
    return {
        "packs_owned": settings.batteries,
        "packs_used": use.used if use else None,
        "packs_ran_out_s": None if ran_out is None else round(ran_out, 1),
        "pack_changes_worst_hour": use.changes_in_worst_hour if use else None,
    }


def radio_trouble(settings: Settings, *, silenced: bool) -> list[str]:
    """What troubled the simulated radios, which a link that is judged from positions leaves out."""
    lossy = bool(settings.radio_loss or settings.radio_fade)
    return ["lost packets"] * lossy + ["silenced radios"] * silenced


def invariants_not_kept(settings: Settings) -> list[str]:
    """Over terrain, trees and zones the line has a rule of its own, which keeps only `path`."""
    return [name for name in PAPER_CHECKS if needs_a_grid(settings) and name != "path"]


def is_monitored(checks: Iterable[Check]) -> bool:
    """Whether the monitor had the news to judge a round. Every rule of the line keeps `path`."""
    return any(check.name == "path" and check.level is not Level.STALE for check in checks)


def with_required_link(summary: Summary, share: float | None) -> Summary:
    return summary if share is None else summary | {"required_link_share": share}


def exit_status(summary: Summary) -> int:
    return int(summary["held"] is False or _lacks_required_link(summary))


def findings(summary: Summary) -> list[Finding]:
    return [_team(summary), _harm(summary), _flights(summary), _invariants(summary)]


def verdict(summary: Summary) -> str:
    return "\n".join("\n  ".join([f.headline, *f.details]) for f in findings(summary))


def _lacks_required_link(summary: Summary) -> bool:
    required, share = summary.get("required_link_share"), summary["team_linked_share"]
    return required is not None and (share is None or share < required)


def _team(summary: Summary) -> Finding:
    share, unknown = summary["team_linked_share"], summary["team_unknown_s"]
    outages = list(zip(summary["team_outages"], summary["team_outage_places"], strict=True))
    tone: Tone = "bad" if outages else "doubt" if unknown or share is None else "good"
    if share is None:
        headline = "The team's link was not checked: its path is not known."
    else:
        walk = "the first" if summary["ended"] == "duration" else "its walk of"
        headline = (
            f"The team was linked for {'at least ' * bool(unknown)}{percent(share)} of {walk} "
            f"{duration_text(summary['team_walk_s'])}."
        )
    details = []
    if _lacks_required_link(summary):
        tone = "bad"
        headline += f" FAILED: {100 * summary['required_link_share']:g}% was required."
    longest = sorted(outages, key=lambda outage: outage[0][0] - outage[0][1])[:MOST_LISTED]
    for (start, end), place in sorted(longest):
        details.append(
            f"No link for {duration_text(end - start)}, from {clock_text(start)} to "
            f"{clock_text(end)}, starting {place_text(place)}."
        )
    if len(outages) > len(longest):
        total = duration_text(sum(end - start for (start, end), _ in outages))
        details.append(f"Those are the longest of {len(outages)} outages, of {total} in all.")
    if unknown:
        details.append(f"For {duration_text(unknown)} the data does not show whether it was.")
    if share is not None and (left_out := summary["team_link_leaves_out"]):
        tone = "doubt" if tone == "good" else tone
        details.append(f"That goes by range and sight, and leaves out {' and '.join(left_out)}.")
    return Finding(tone, headline, details)


def _harm(summary: Summary) -> Finding:
    harms, lost = summary["harm"], summary["lost"]
    cases, trees = [*harms, *lost], summary["tree_height_m"]
    details = [
        f"Airframe {case['airframe']} {harm_words(case['kind'], trees)} at "
        f"{clock_text(case['time'])}, {place_text(case['place'])}."
        for case in cases[:MOST_LISTED]
    ]
    if len(cases) > MOST_LISTED:
        details.append(f"Those are {MOST_LISTED} of {len(cases)} cases.")
    doubts = []
    if unchecked := [_UNCHECKED_HARM[kind] for kind in summary["harm_unchecked"]]:
        doubts.append(f"Not checked: {', '.join(unchecked)}.")
    if not summary["ground_checked"]:
        doubts.append("The ground was not checked: it was taken to be flat, as terrain is unset.")
    if summary["airborne_at_end"]:
        aloft = _counted(summary["airborne_at_end"], "drone")
        doubts.append(f"It ends with {aloft} aloft, and what followed was not checked.")
    elif is_partial(summary) or summary.get("unknown_s"):
        doubts.append("Part of the flight is missing, and was not checked.")
    if harms:
        harmed = _counted(len({case["airframe"] for case in cases}), "drone")
        return Finding("bad", f"FAILED: {harmed} came to harm.", details + doubts)
    if lost:
        were = "drone was" if len(lost) == 1 else "drones were"
        return Finding("bad", f"{len(lost)} {were} lost.", details + doubts)
    if doubts:
        return Finding("doubt", "No harm to a drone was found.", doubts)
    return Finding("good", "No drone came to harm.")


def _flights(summary: Summary) -> Finding:
    headline = f"It took {_counted(summary['take_offs'], 'flight')}"
    if summary["take_offs"]:
        which = ", the longest" * (summary["take_offs"] > 1)
        headline += f"{which} of {duration_text(summary['longest_flight_s'])}"
    if "endurance" in summary["unlimited"]:
        advice = "Set endurance to see what real ones allow."
        return Finding("doubt", f"{headline}. Batteries were unlimited.", [advice])
    tone: Tone = "plain"
    owned, used, details = summary["packs_owned"], summary["packs_used"], []
    if "spare_batteries" in summary["unlimited"]:
        details.append("Each flight took a charged battery, of which the supply was unlimited.")
    elif owned and used is None:
        tone = "doubt"
        details.append(f"Not checked: whether the {_counted(owned, 'battery pack')} lasted.")
    elif owned:
        details.append(f"It used {used} of the {_counted(owned, 'battery pack')}.")
    if (ran_out := summary["packs_ran_out_s"]) is not None:
        tone = "doubt"
        details.append(
            f"The charged packs ran out at {clock_text(ran_out)}: an airframe landed, and there "
            "was none for it."
        )
    if changes := summary["pack_changes_worst_hour"]:
        details.append(f"The crew changed {_counted(changes, 'pack')} in its busiest hour.")
    return Finding(tone, f"{headline}.", details)


def _invariants(summary: Summary) -> Finding:
    held, unchecked = summary["invariants_held"], summary["invariants_unchecked"]
    details = []
    if summary["broken_samples"]:
        longest = duration_text(summary["longest_outage_s"])
        details.append(f"The line of drones broke, for {longest} at the longest.")
    details += [
        _BROKEN_WORDS.get(name, f"The protocol broke its rule {name}.")
        for name in (*summary["broken_invariants"], *summary["broken_limits"])
    ]
    if unchecked:
        count = len(PAPER_CHECKS)
        which = "the" if len(unchecked) == count else f"{len(unchecked)} of the"
        details.append(f"Not checked: {which} protocol's {count} own rules.")
    if unjudged := summary.get("invariants_unknown_s"):
        details.append(
            f"For {duration_text(unjudged)} the monitor lacked the news to check the protocol."
        )
    if held is False:
        return Finding("bad", "FAILED: the invariants did not hold.", details)
    if held is None:
        why = ["the data was cut short"] * summary["cut_short"]
        if summary.get("true_ground_unknown"):
            why.append("without the mission file the true ground is not known")
        if unknown := summary.get("unknown_s"):
            why.append(f"{duration_text(unknown)} cannot be checked")
        return Finding("doubt", f"UNPROVEN: no break was found, but {' and '.join(why)}.", details)
    which = " that were checked" * bool(details)
    extent = ", as far as the data goes" * is_partial(summary)
    tone: Tone = "doubt" if which or extent else "good"
    return Finding(tone, f"The invariants{which} held{extent}.", details)


def is_partial(summary: Summary) -> bool:
    """Whether the data begins or ends in mid-flight, other than at a simulation's own end."""
    open_end = summary["airborne_at_end"] and not summary["ended"]
    return bool(summary["cut_short"] or open_end or summary.get("begins_in_flight"))


def percent(share: float) -> str:
    """Rounded down, so that only a whole is 100%."""
    return f"{floor(share * 1000 + 1e-6) / 10:g}%"


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s" if seconds >= 1 else f"{seconds:.1f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def clock_text(time: float) -> str:
    minutes, seconds = divmod(round(abs(time)), 60)
    return f"{'-' * (time <= -0.5)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def place_text(place: Sequence[float]) -> str:
    east, north = place
    if (metres := hypot(east, north)) < 10:
        return "at the base"
    distance = f"{round(metres, -1):.0f} m" if metres < 995 else f"{metres / 1000:.1f} km"
    return f"{distance} {_COMPASS.split()[round(degrees(atan2(east, north)) / 45) % 8]} of the base"


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
