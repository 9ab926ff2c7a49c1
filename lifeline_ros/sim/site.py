"""The rules for a mission whose track may be all that says where on the Earth it is flown."""

from dataclasses import replace

from lifeline_ros.console.tiles import tile_notes
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.geodesy import map_frame
from lifeline_ros.sim.scenario import LIVE
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.load import needs_a_grid
from lifeline_ros.terrain.notes import ground_notes
from lifeline_ros.tracks import demo_track, read_track


def rules_on_site(settings: Settings, track: str = "", team: str = "") -> Rules:
    s = settings
    unplaced = (
        (s.terrain or s.geofence or s.no_fly or s.route)
        and s.base_latitude is None
        and s.base_longitude is None
    )
    if unplaced and track not in ("", LIVE) and (base := read_track(track, team=team).origin):
        s = replace(s, base_latitude=base.latitude_deg, base_longitude=base.longitude_deg)
    return rules_for(s)


def site_notes(
    settings: Settings, track: str = "", team: str = "", distance: float | None = None
) -> list[str]:
    """How the ground and the zones were taken, as far as it matters to the walk."""
    notes = tile_notes(settings)
    if settings.map_error and not settings.terrain:
        notes.append("map_error does nothing: without terrain there is no file to be wrong")
    if not needs_a_grid(settings):
        return notes
    if track == LIVE or distance is not None:
        return notes + ground_notes(settings, farthest=distance)
    walk = read_track(track, origin=map_frame(settings), team=team) if track else demo_track()
    return notes + ground_notes(settings, walk.points, climb_m=walk.climb_m)
