"""The rules for a mission whose track may be all that says where on the Earth it is flown."""

from dataclasses import replace

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.scenario import LIVE
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.fence import load_fence
from lifeline_ros.terrain.load import MARGIN, load_terrain, radius_for
from lifeline_ros.terrain.tiles import missing_ground
from lifeline_ros.tracks import read_track


def rules_on_site(settings: Settings, track: str = "", team: str = "") -> Rules:
    s = settings
    unplaced = (s.terrain or s.geofence) and s.base_latitude is None and s.base_longitude is None
    if unplaced and track not in ("", LIVE) and (base := read_track(track, team=team).origin):
        s = replace(s, base_latitude=base.latitude_deg, base_longitude=base.longitude_deg)
    return rules_for(s)


def site_notes(settings: Settings) -> list[str]:
    """What was assumed of the ground and the geofence, and which tiles are missing."""
    notes = list(load_fence(settings).notes)
    if terrain := load_terrain(settings):
        notes += [f"terrain: {note}" for note in terrain.notes]
        notes += missing_ground(terrain, radius_for(settings) - MARGIN)
    return notes
