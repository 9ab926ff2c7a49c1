"""From the setting `route` to the points along which the base looks for the team."""

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.paper.model import Point
from lifeline_ros.tracks import read_track


def load_route(settings: Settings) -> tuple[Point, ...]:
    """Empty if `route` is unset. Only the base reads it, so no drone needs the file."""
    if settings.route is None:
        return ()
    base = map_frame(settings)
    try:
        route = read_track(settings.route, origin=base)
    except InputError as error:
        raise InputError(f"route: {error}") from error
    if route.origin and base is None:
        raise InputError("a route in degrees needs base_latitude and base_longitude")
    return tuple(route.points)
