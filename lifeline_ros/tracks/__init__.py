"""The team's path, from a file.

Every file takes one path, which `read` lays out: `detect` finds its format, a module of `formats`
writes its fixes into a `Log`, `order` and `spikes` clean each segment, `walks` joins those that
follow one another and chooses a walk, and `timeline` says when each fix is played.
"""

from lifeline_ros.tracks.read import demo_track, read_track
from lifeline_ros.tracks.track import Track
from lifeline_ros.tracks.warnings import track_warnings

__all__ = ["Track", "demo_track", "read_track", "track_warnings"]
