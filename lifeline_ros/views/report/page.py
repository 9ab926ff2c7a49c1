"""The report as one page of HTML that needs nothing else."""

import json
from html import escape
from importlib.resources import files
from math import isfinite
from string import Template

from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.sim.summary import Summary
from lifeline_ros.sim.team_link import EVERY_S
from lifeline_ros.sim.team_link import spans as team_spans
from lifeline_ros.sim.verdict import Finding, findings, harm_words
from lifeline_ros.views.legend import colours_css
from lifeline_ros.views.report.assessment import Assessment
from lifeline_ros.views.report.figures import figures, remarks
from lifeline_ros.views.report.ground import ground_data
from lifeline_ros.views.report.thinning import chosen_events, spans

MOST_PLACES, MOST_MARKS = 12_000, 200
SIGNATURE = b"<title>Life line report: "
"""Near the start of every report, of any release."""


def page(name: str, found: Assessment, summary: Summary) -> str:
    def part(file: str) -> str:
        return files(__package__).joinpath(file).read_text(encoding="utf-8")

    cards = (
        f"<div><dt>{escape(title)}</dt><dd><b>{escape(value)}</b> {escape(words)}</dd></div>"
        for title, value, words in figures(summary)
    )
    team, *others = findings(summary)
    data = json.dumps(_data(found, summary), separators=(",", ":"), allow_nan=False)
    return Template(part("page.html")).substitute(
        name=escape(name),
        headline=_finding("h1", team),
        findings="".join(_finding("h2", finding) for finding in others),
        figures="".join(cards),
        remarks="".join(f"<li>{escape(remark)}</li>" for remark in remarks(summary)),
        data=data.replace("<", "\\u003c"),
        style=colours_css() + part("page.css"),
        script="".join(map(part, ("map.js", "charts.js", "profile.js", "gestures.js", "page.js"))),
    )


def _finding(heading: str, finding: Finding) -> str:
    details = "".join(f"<p>{escape(detail)}</p>" for detail in finding.details)
    title = f'<{heading} class="{finding.tone}">{escape(finding.headline)}</{heading}>'
    return f"<div>{title}{details}</div>"


def _data(found: Assessment, summary: Summary) -> dict[str, object]:
    settings, zero = found.flight.settings, found.outcome.origin
    events = chosen_events(found.events)
    runs = spans(found.moments, events)
    frames = [run[0] for run in runs]
    terrain, looks = found.judge.ground.terrain, found.looks
    stride = -(-len(looks) // MOST_PLACES) or 1
    places = [look.place for look in looks[::stride]]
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
        "ground": terrain and ground_data(terrain, frames, places, settings.mast),
        "beat": settings.tick / BEATS,
        "openEnd": bool(found.cut_short or found.airborne),
        "team": {
            "every": EVERY_S * stride,
            "until": summary["team_walk_s"],
            "places": [place and [round(axis, 1) for axis in place] for place in places],
            "outages": summary["team_outages"],
            "unknown": [span[:2] for span in team_spans(looks, None)],
        },
        "marks": [
            (case["time"], case["place"], _harm_text(case, settings.tree_height))
            for case in [*summary["harm"], *summary["lost"]][:MOST_MARKS]
        ],
        "worst": {
            "line": [max(moment.line for moment in run) for run in runs],
            "margin": [_metres(min(moment.margin for moment in run)) for run in runs],
            "clearance": [_metres(min(moment.clearance for moment in run)) for run in runs],
            "relays": [max(moment.relays for moment in run) for run in runs],
            "fewest": [min(moment.fewest for moment in run) for run in runs],
        },
        "events": [(round(time - zero, 2), kind, text) for time, kind, text in events],
        "eventsLeftOut": len(found.events) - len(events),
    }


def _harm_text(case: Summary, tree_height: float) -> str:
    return f"airframe {case['airframe']} {harm_words(case['kind'], tree_height)}"


def _metres(value: float) -> float | None:
    return round(value, 2) if isfinite(value) else None
