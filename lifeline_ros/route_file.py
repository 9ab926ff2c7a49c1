"""From the setting `route` to the points along which the base looks for the team."""

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.paper.model import Point
from lifeline_ros.tracks import read_track
from lifeline_ros.tracks.walks import HOW_TO_CHOOSE


def load_route(settings: Settings) -> tuple[Point, ...]:
    """Empty if `route` is unset. Only the base reads it, so no drone needs the file."""
    if settings.route is None:
        return ()
    base = map_frame(settings)
    try:
        route = read_track(settings.route, origin=base)
    except InputError as error:
        # `--team` chooses only in the track that a simulated team walks.
        cause = str(error).replace(HOW_TO_CHOOSE, "Save the planned one in a file of its own")
        raise InputError(f"route: {cause}") from error
    if route.origin and base is None:
        raise InputError("a route in degrees needs base_latitude and base_longitude")
    return tuple(route.points)
