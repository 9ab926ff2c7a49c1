"""A report's result, as the JSON object that `--json` prints and as text."""

from collections import Counter
from math import isfinite

from lifeline_ros.core.monitor.verdict import PAPER_CHECKS
from lifeline_ros.geodesy import map_frame
from lifeline_ros.sim.summary import Summary, broken_limits, ground_figures
from lifeline_ros.sim.verdict import (
    invariants_not_kept,
    is_partial,
    pack_figures,
    radio_trouble,
    unlimited_in,
    verdict,
    verdict_figures,
)
from lifeline_ros.views.report.assessment import Assessment, Line

_SOURCES = {
    "trace": "true positions, from a trace",
    "truth": "the simulator's true positions, and the telemetry",
    "telemetry": "the telemetry",
}


def summarise(found: Assessment) -> Summary:
    """`held` is None if nothing was found broken but part of the mission cannot be checked."""
    flight, judge, clearance = found.flight, found.judge, found.spacing.min_clearance
    mission = [moment for moment in found.moments if moment.line is not Line.DOWN and moment.drones]
    broken = sorted(flight.broken) + judge.broken
    settings, outcome, file = flight.settings, found.outcome, flight.mission
    # A flight that was cut short may yet have launched its companion.
    limits = broken_limits(settings, clearance, launched=bool(mission) or found.cut_short)
    failed = broken or judge.broken_samples or limits
    unproven = found.unknown_s or flight.cut_short or flight.lacks_true_ground
    counts = Counter(event.kind for event in found.events)
    notes = list(flight.notes)
    if flight.lacks_true_ground:
        notes.append("links and heights were judged over the elevation file, without map_error")
    if not mission:
        notes.append("the companion was never launched")
    if begins_in_flight := found.moments[0].line is not Line.DOWN:
        notes.append("the data begins in mid-flight")
    if found.airborne:
        notes.append(f"the data ends in mid-flight, with {found.airborne} aloft")
    if found.crowded_samples:
        notes.append(
            f"in {found.crowded_samples} samples the drones are packed as no line is, "
            "so only their clearance was checked"
        )
    ending = [moment.line for moment in mission[-judge.broken_samples :]]
    if flight.source == "trace" and not (file and file.ended) and set(ending) == {Line.BROKEN}:
        notes.append(
            "the line broke only at its end, as it does on `land`: "
            "a recording holds the operator's orders, and a trace without its mission file does not"
        )
    ratio = judge.relays_over_fewest
    margin = min((moment.margin for moment in mission), default=float("inf"))
    skipped = invariants_not_kept(settings) if flight.monitored else list(PAPER_CHECKS)
    frame = map_frame(settings)
    simulated = flight.own_settings and flight.source != "telemetry"
    if file and file.ended and not file.knows_batteries:
        simulated = False
    left_out = radio_trouble(settings, silenced=bool(file and file.silenced))
    if flight.source == "telemetry":
        left_out = ["lost packets"]
    return {
        **verdict_figures(
            invariants_held=False if failed else None if unproven else True,
            looks=found.looks,
            harm=outcome.harm(),
            lost=outcome.lost(),
            harm_unchecked=outcome.unchecked,
            unlimited=unlimited_in(settings) if simulated else [],
            cut_short=found.cut_short,
        ),
        **pack_figures(settings, file.packs if file and not flight.cut_short else None),
        "broken_limits": limits,
        "invariants_unchecked": skipped,
        "team_link_leaves_out": left_out,
        "invariants_unknown_s": round(flight.unmonitored_s, 1),
        "ended": file.ended if file and not flight.cut_short else None,
        "true_ground_unknown": flight.lacks_true_ground,
        "begins_in_flight": begins_in_flight,
        "airborne_at_end": found.airborne,
        "base": [frame.latitude_deg, frame.longitude_deg] if frame else file and file.base,
        "source": flight.source,
        "radio_range_m": flight.settings.radio_range,
        "mission_s": round(judge.mission_s, 1),
        "line_s": round(mission[-1].time - mission[0].time, 1) if mission else 0.0,
        "reach_m": round(judge.reach, 1),
        "broken_samples": judge.broken_samples,
        "longest_outage_s": round(judge.longest_outage, 1),
        "unknown_s": round(found.unknown_s, 1),
        "broken_invariants": broken,
        "min_link_margin_m": round(margin, 2) if isfinite(margin) else None,
        "min_clearance_m": round(clearance, 2) if isfinite(clearance) else None,
        **ground_figures(judge),
        "launches": counts["launch"],
        "lights": counts["light"],
        "withdrawals": counts["withdrawal"],
        "hand_overs": counts["hand_over"],
        "take_offs": counts["take_off"],
        "peak_relays": judge.peak_relays,
        "relays_over_fewest": None if ratio is None else round(ratio, 3),
        "longest_flight_s": round(found.longest_flight, 1),
        "unchecked": flight.unchecked,
        "notes": notes,
    }


def figures(summary: Summary) -> list[tuple[str, str, str]]:
    """The name of each, its value, and the words that follow the value."""

    def figure(name: str, key: str, unit: str, words: str) -> tuple[str, str, str]:
        value = summary[key]
        return (name, "none", "") if value is None else (name, f"{value:g}{unit}", words)

    line = "life line", "never broken", ""
    if summary["unknown_s"] or is_partial(summary) or not summary["line_s"]:
        line = "life line", "not seen broken", ""
    if samples := summary["broken_samples"]:
        longest = f"in {samples} samples, for {summary['longest_outage_s']:g} s at the longest"
        line = "life line", "broken", longest
    rows = [
        line,
        figure("link margin", "min_link_margin_m", " m", "at the least"),
        figure("clearance", "min_clearance_m", " m", "at the least"),
        figure(
            "mission", "mission_s", " s", "from the companion's launch, while any drone is aloft"
        ),
        figure("reach", "reach_m", " m", "from the base"),
        figure("relays aloft", "peak_relays", "", "at the most"),
        figure("efficiency", "relays_over_fewest", "", "times the fewest relays possible"),
    ]
    if summary["farthest_from_ground_m"] is not None:
        below = "trees" if summary["tree_height_m"] else "ground"
        rows[-1] = figure("efficiency", "relays_over_fewest", "", "times the fewest on flat ground")
        rows[3:3] = [
            figure("height", "least_height_m", " m", f"over the {below} at the least"),
            figure("ceiling", "farthest_from_ground_m", " m", "from the ground at the most"),
        ]
    if summary["broken_invariants"]:
        rows.insert(1, ("invariants", ", ".join(summary["broken_invariants"]), "broken"))
    return rows


def remarks(summary: Summary) -> list[str]:
    base, skipped = summary["base"], ", ".join(summary["invariants_unchecked"])
    return [
        f"checked from: {_SOURCES[summary['source']]}",
        f"radio range: {summary['radio_range_m']:g} m",
        *([f"base: latitude {base[0]:.6f}, longitude {base[1]:.6f}"] if base else []),
        *([f"not checked: the paper's {skipped}"] if skipped else []),
        *(f"not checked: {what}" for what in summary["unchecked"]),
        *(f"note: {note}" for note in summary["notes"]),
    ]


def summary_text(summary: Summary) -> str:
    rows = [f"{name:<13}{value} {words}".rstrip() for name, value, words in figures(summary)]
    return "\n  ".join([f"{verdict(summary)}\nDetails:", *rows, *remarks(summary)])
