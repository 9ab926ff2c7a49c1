"""The team's path, read from GPX, KML, KMZ or CSV."""

from lifeline_ros.tracks.read import demo_track, read_track
from lifeline_ros.tracks.track import Track
from lifeline_ros.tracks.warnings import track_warnings

__all__ = ["Track", "demo_track", "read_track", "track_warnings"]
