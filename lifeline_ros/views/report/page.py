"""The report as one page of HTML that needs nothing else."""

import json
from bisect import bisect_right
from html import escape
from importlib.resources import files
from math import isfinite
from string import Template

from lifeline_ros.sim.summary import Summary
from lifeline_ros.terrain import load_terrain
from lifeline_ros.views.legend import colours_css
from lifeline_ros.views.report.assessment import Assessment
from lifeline_ros.views.report.figures import figures, remarks, verdict
from lifeline_ros.views.report.ground import ground_data
from lifeline_ros.views.report.thinning import chosen_events, spans

_TONES = {True: "good", None: "doubt", False: "bad"}


def page(name: str, found: Assessment, summary: Summary) -> str:
    def part(file: str) -> str:
        return files(__package__).joinpath(file).read_text(encoding="utf-8")

    cards = (
        f"<div><dt>{escape(title)}</dt><dd><b>{escape(value)}</b> {escape(words)}</dd></div>"
        for title, value, words in figures(summary)
    )
    data = json.dumps(_data(found), separators=(",", ":"), allow_nan=False)
    return Template(part("page.html")).substitute(
        name=escape(name),
        tone=_TONES[summary["held"]],
        verdict=escape(verdict(summary)),
        figures="".join(cards),
        remarks="".join(f"<li>{escape(remark)}</li>" for remark in remarks(summary)),
        data=data.replace("<", "\\u003c"),
        style=colours_css() + part("page.css"),
        script="".join(map(part, ("map.js", "charts.js", "profile.js", "page.js"))),
    )


def _data(found: Assessment) -> dict[str, object]:
    settings, team = found.flight.settings, found.flight.team
    zero = found.moments[0].time if found.zero is None else found.zero
    fix_times = [fix.time for fix in team]
    runs = spans(found.moments)
    frames = [run[0] for run in runs]
    fixes = (bisect_right(fix_times, frame.time) for frame in frames)
    terrain = load_terrain(settings)
    events = chosen_events(found.events)
    return {
        "range": settings.radio_range,
        "minClearance": settings.min_clearance,
        "time": [round(frame.time - zero, 2) for frame in frames],
        "line": [frame.line for frame in frames],
        "margin": [_metres(frame.margin) for frame in frames],
        "drones": [frame.drones.tolist() for frame in frames],
        "chain": [frame.chain.tolist() for frame in frames],
        "weakest": [frame.weakest for frame in frames],
        "gaps": {i: frame.gaps for i, frame in enumerate(frames) if frame.gaps},
        "ground": terrain and ground_data(terrain, frames, settings.mast),
        "team": [[round(axis, 1) for axis in team[i - 1].position] if i else None for i in fixes],
        "worst": {
            "line": [max(moment.line for moment in run) for run in runs],
            "margin": [_metres(min(moment.margin for moment in run)) for run in runs],
            "clearance": [_metres(min(moment.clearance for moment in run)) for run in runs],
            "relays": [max(moment.relays for moment in run) for run in runs],
            "fewest": [min(moment.fewest for moment in run) for run in runs],
        },
        "events": [(round(time - zero, 1), kind, text) for time, kind, text in events],
        "eventsLeftOut": len(found.events) - len(events),
    }


def _metres(value: float) -> float | None:
    return round(value, 2) if isfinite(value) else None
