"""Puts a recording in the order in which it was walked."""

from itertools import chain, groupby, pairwise

from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.notes import Notes


def in_order(fixes: list[Fix], notes: Notes) -> list[Fix]:
    segments = [
        _without_strays(_oldest_first(list(segment), notes), notes)
        for _, segment in groupby(fixes, key=lambda fix: fix.segment)
    ]
    if len(segments) > 1:
        notes.add(f"joined {len(segments):,} tracks or segments")
    spans = [(_times(segment), index) for index, segment in enumerate(segments)]
    if all(times for times, _ in spans):
        by_time = sorted(spans, key=lambda span: span[0][0])
        if by_time != spans and all(a[-1] <= b[0] for (a, _), (b, _) in pairwise(by_time)):
            notes.add("played the segments in order of time, not in the file's order")
            segments = [segments[index] for _, index in by_time]
    return list(chain.from_iterable(segments))


def _times(fixes: list[Fix]) -> list[float]:
    return [fix.time_s for fix in fixes if fix.time_s is not None]


def _oldest_first(fixes: list[Fix], notes: Notes) -> list[Fix]:
    times = _times(fixes)
    if len(set(times)) > 2 and all(a >= b for a, b in pairwise(times)):
        notes.add("the newest point is first: played from the last")
        return fixes[::-1]
    return fixes


def _without_strays(fixes: list[Fix], notes: Notes) -> list[Fix]:
    """Drops repeats, and single fixes whose time is out of line with both neighbours'."""
    kept = fixes[:1]
    for index, fix in enumerate(fixes[1:], 1):
        before, now = kept[-1].time_s, fix.time_s
        after = fixes[index + 1].time_s if index + 1 < len(fixes) else None
        if now is None or before is None:
            kept.append(fix)
        elif now == before and fix[:2] == kept[-1][:2]:
            notes.add("dropped a repeated point", fix.line)
        elif after is not None and before < after and not before <= now <= after:
            notes.add("dropped a point whose time is out of order", fix.line)
        else:
            kept.append(fix)
    return kept
