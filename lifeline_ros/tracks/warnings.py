"""What an operator should know about a track before trusting a verdict on it."""

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.tracks.track import Track


def track_warnings(track: Track, rules: Rules) -> list[str]:
    warnings = list(track.notes)
    if track.climb_m is not None and track.climb_m > rules.lane_level / 2:
        warnings.append(
            f"terrain: the track climbs {track.climb_m:.0f} m above the base, and the lowest "
            f"flight level is {rules.lane_level:g} m. The ground is taken to be flat; a real "
            "fleet could fly into it"
        )
    return warnings
