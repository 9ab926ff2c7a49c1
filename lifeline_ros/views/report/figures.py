"""A report's result, as the JSON object that `--json` prints and as text."""

from collections import Counter
from math import isfinite

from lifeline_ros.sim.summary import Summary, ground_figures
from lifeline_ros.views.report.assessment import Assessment, Line

_SOURCES = {
    "trace": "true positions, from a trace",
    "truth": "the simulator's true positions, and the telemetry",
    "telemetry": "the telemetry",
}


def summarise(found: Assessment) -> Summary:
    """`held` is None if nothing was found broken but part of the mission cannot be checked."""
    flight, judge, clearance = found.flight, found.judge, found.spacing.min_clearance
    mission = [moment for moment in found.moments if moment.line is not Line.DOWN]
    broken = sorted(flight.broken) + judge.broken
    failed = broken or judge.broken_samples or clearance < flight.settings.min_clearance
    counts = Counter(event.kind for event in found.events)
    notes = list(flight.notes)
    if not mission:
        notes.append("the companion was never launched")
    elif found.moments[0].line is not Line.DOWN:
        notes.append("the data begins in mid-flight")
    if airborne := sum(found.height(row.position) > 2 for row in found.aloft.values()):
        notes.append(f"the data ends in mid-flight, with {airborne} aloft")
    ending = [moment.line for moment in mission[-judge.broken_samples :]]
    if flight.source == "trace" and set(ending) == {Line.BROKEN}:
        notes.append(
            "the line broke only at its end, as it does on `land`: "
            "a recording holds the operator's orders, and a trace does not"
        )
    ratio = judge.relays_over_fewest
    margin = min((moment.margin for moment in mission), default=float("inf"))
    return {
        "held": False if failed or not mission else None if found.unknown_s else True,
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


def verdict(summary: Summary) -> str:
    if summary["held"] is None:
        return f"UNPROVEN: no break was found, but {summary['unknown_s']:g} s cannot be checked."
    if not summary["held"]:
        return "FAILED: the invariants did not hold."
    unchecked = " The ground was not checked: it was taken to be flat, since terrain is unset."
    return "The invariants held." + unchecked * (not summary["ground_checked"])


def figures(summary: Summary) -> list[tuple[str, str, str]]:
    """The name of each, its value, and the words that follow the value."""

    def figure(name: str, key: str, unit: str, words: str) -> tuple[str, str, str]:
        value = summary[key]
        return (name, "none", "") if value is None else (name, f"{value:g}{unit}", words)

    line = "life line", "not seen broken" if summary["unknown_s"] else "never broken", ""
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
    if summary["ground_checked"]:
        rows[-1] = figure("efficiency", "relays_over_fewest", "", "times the fewest on flat ground")
        rows[3:3] = [
            figure("height", "least_height_m", " m", "over the ground at the least"),
            figure("ceiling", "farthest_from_ground_m", " m", "from the ground at the most"),
        ]
    if summary["broken_invariants"]:
        rows.insert(1, ("invariants", ", ".join(summary["broken_invariants"]), "broken"))
    return rows


def remarks(summary: Summary) -> list[str]:
    return [
        f"checked from: {_SOURCES[summary['source']]}",
        *(f"not checked: {what}" for what in summary["unchecked"]),
        *(f"note: {note}" for note in summary["notes"]),
    ]


def summary_text(summary: Summary) -> str:
    rows = [f"{name:<13}{value} {words}".rstrip() for name, value, words in figures(summary)]
    return "\n  ".join([verdict(summary), *rows, *remarks(summary)])
