"""A mission's result, as the JSON object that `--json` prints and as text."""

from math import isfinite

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.harm import EMPTY_BATTERY
from lifeline_ros.sim.judge import Judge
from lifeline_ros.sim.verdict import Summary as Summary
from lifeline_ros.sim.verdict import (
    invariants_not_kept,
    pack_figures,
    percent,
    radio_trouble,
    unlimited_in,
    verdict,
    verdict_figures,
)
from lifeline_ros.sim.world import World
from lifeline_ros.tracks.warnings import doubts

_ENDINGS = {
    "landed": "every airframe that could has landed",
    "duration": "stopped at the given duration",
    "taken_over": "stopped, because a pilot or a failsafe keeps all that is still aloft",
    "stuck": "stopped, because the fleet could not go on",
    "interrupted": "interrupted",
}


def summarise(world: World, notes: list[str]) -> Summary:
    judge, logbook, mishaps = world.judge, world.logbook, world.mishaps
    notes = [
        *notes,
        *(f"{f.spec} did nothing: no airframe held that identifier then" for f in mishaps.missed),
        *(f"{f.spec} did nothing: the mission ended first" for f in mishaps.pending),
    ]
    if (grounded_at := world.grounded_at) is not None:
        when = "before its first launch" if grounded_at < 0 else f"at {grounded_at:.0f} s"
        limit = f"the {world.rules.wind_limit:.0f} m/s in which it can fly"
        notes.append(f"the fleet gave up {when}, because the wind was more than {limit}")
    if world.zero is None:
        notes.append("the companion was never launched")
    settings, ratio = world.rules.settings, judge.relays_over_fewest
    chronicle = world.chronicle
    if settings.map_error and settings.terrain and not chronicle.knows_batteries:
        notes.append("these vehicles touch down on the file's ground, whatever map_error is")
    launched = world.zero is not None or not world.ended
    return {
        **verdict_figures(
            invariants_held=judge.held and not logbook.broken and launched,
            looks=world.team_looks(),
            harm=chronicle.harm(),
            lost=chronicle.lost(),
            harm_unchecked=[EMPTY_BATTERY] * (not chronicle.knows_batteries),
            unlimited=unlimited_in(settings) * chronicle.knows_batteries,
            cut_short=world.ended is None,
        ),
        **pack_figures(settings, chronicle.pack_use()),
        "broken_limits": broken_limits(settings, judge.min_clearance, launched=launched),
        "invariants_unchecked": invariants_not_kept(settings),
        "team_link_leaves_out": radio_trouble(settings, silenced=world.silenced),
        "invariants_unknown_s": round(world.unmonitored_s, 1),
        "ended": world.ended or "interrupted",
        "mission_s": round(judge.mission_s, 1),
        "reach_m": round(judge.reach, 1),
        "broken_samples": judge.broken_samples,
        "longest_outage_s": round(judge.longest_outage, 1),
        "broken_invariants": sorted(logbook.broken) + judge.broken,
        "min_clearance_m": round(judge.min_clearance, 2) if isfinite(judge.min_clearance) else None,
        "farthest_from_team_m": round(world.team_gap, 1),
        **ground_figures(judge),
        "launches": logbook.counts["launch"],
        "lights": logbook.counts["light"],
        "withdrawals": logbook.counts["withdrawal"],
        "hand_overs": logbook.counts["hand_over"],
        "take_offs": judge.take_offs,
        "peak_relays": judge.peak_relays,
        "relays_over_fewest": None if ratio is None else round(ratio, 3),
        "longest_flight_s": round(judge.longest_flight, 1),
        "airborne_at_end": len(world.rows),
        "crashed": len(world.crashed),
        "alarms": [event._asdict() for event in logbook.alarms],
        "warnings": doubts(world.scenario.track) if world.scenario.track else [],
        "notes": notes,
    }


def broken_limits(settings: Settings, clearance: float, *, launched: bool) -> list[str]:
    """What else makes `held` false, besides a broken line and `broken_invariants`."""
    too_close = clearance < settings.min_clearance
    return ["min_clearance"] * too_close + ["never_launched"] * (not launched)


def ground_figures(judge: Judge) -> Summary:
    heights = judge.heights
    return {
        "ground_checked": judge.settings.terrain is not None,
        "tree_height_m": judge.settings.tree_height,
        "least_height_m": round(heights.least, 1) if heights and isfinite(heights.least) else None,
        "farthest_from_ground_m": round(heights.farthest, 1) if heights else None,
    }


def summary_text(summary: Summary) -> str:
    def shown(key: str, unit: str) -> str:
        return "not applicable" if summary[key] is None else f"{summary[key]:g} {unit}"

    line = "never broken"
    if summary["broken_samples"]:
        line = f"broken in {summary['broken_samples']} samples, "
        line += f"for {shown('longest_outage_s', 's')} at the longest"
    counted = ("launches", "lights", "withdrawals", "hand_overs")
    rows = {
        "mission": f"{shown('mission_s', 's')}; {_ENDINGS[summary['ended']]}",
        "reach": shown("reach_m", "m"),
        "life line": line,
        "clearance": shown("min_clearance_m", "m at the least"),
        "team": shown("farthest_from_team_m", "m from the companion at the most"),
        "events": ", ".join(f"{key.replace('_', '-')} {summary[key]}" for key in counted),
        "relays aloft": f"{summary['peak_relays']} at the most",
        "efficiency": shown("relays_over_fewest", "times the fewest relays possible"),
    }
    if unchecked := summary["invariants_unchecked"]:
        where = "follow=overhead on open, flat ground"
        rows["not checked"] = f"{', '.join(unchecked)}, which are for {where}"
    if summary["farthest_from_ground_m"] is not None:
        rows["efficiency"] += " on flat ground" * bool(summary["relays_over_fewest"])
        rows["ground"] = shown("farthest_from_ground_m", "m from it at the most")
        if summary["least_height_m"] is not None:
            below = "the trees" if summary["tree_height_m"] else "it"
            rows["ground"] += ", and " + shown("least_height_m", f"m over {below} at the least")
    if (share := summary.get("delivered_share")) is not None:
        rows["packets"] = (
            f"{percent(share)} of the team's arrived; longest gap "
            f"{shown('longest_gap_s', 's')}; round trip {shown('round_trip_ms', 'ms')}"
        )
        rows["TCP"] = (
            f"{shown('tcp_kbit_s', 'kbit/s')} each way; longest gap "
            f"{shown('tcp_longest_gap_s', 's')}; broken {shown('tcp_breaks', 'times')}"
        )
        rows["phone's map"] = shown("map_longest_gap_s", "s at the most without news of the drones")
        if summary["telemetry_share"] is not None:
            rows["telemetry"] = f"{percent(summary['telemetry_share'])} reached the base"
        rows["radio"] = shown("peak_radio_kbit_s", "kbit/s at the most from one, for the protocol")
    body = [f"  {name:<13}{text}" for name, text in rows.items()]
    warnings = [f"WARNING: {warning}" for warning in summary["warnings"]]
    notes = [f"  note: {note}" for note in summary["notes"] if note not in summary["warnings"]]
    return "\n".join([verdict(summary), *warnings, "Details:", *body, *notes])
