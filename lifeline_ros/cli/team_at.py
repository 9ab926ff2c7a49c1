"""`lifeline team-at`, and places as they are read out over a radio."""

import argparse
import re
import sys

from lifeline_ros.cli import options
from lifeline_ros.core.settings.schema import finite
from lifeline_ros.errors import InputError, require
from lifeline_ros.tracks.numbers import parse_latitude, parse_longitude

_FORMS = "47.2001 11.3147, or 47 12.01 N 11 18.88 E, or in UTM 32T 675316 5229996"
_UTM = re.compile(
    r"(\d{1,2}) ?([C-HJ-NP-X]) ?(\d{6,7}(?:\.\d+)?) ?(?:M?E)?[ ,]+(\d{1,8}(?:\.\d+)?) ?(?:M?N)?"
)
_PAIRS = (
    re.compile(r"(\d.*?[NS])[ ,;]*(\d.*[EW])"),
    re.compile(r"([NS].*?)[ ,;]*([EW].*)"),
    re.compile(r"(\S+?)[,;]? (\S+)"),
    re.compile(r"([^,;]+)[,;]([^,;]+)"),
)
"""The ways to part a latitude from its longitude. The first that fits counts."""


def register(add_parser: options.AddParser) -> None:
    text = "say where the team is, until its own fix arrives"
    parser = add_parser("team-at", help=text, description=text)
    # Otherwise argparse takes -33.9,18.4 for an option.
    parser._negative_number_matcher = re.compile(r"-\d")
    parser.add_argument("place", nargs="+", metavar="PLACE", help=f"WGS 84, such as {_FORMS}")
    metres = "PLACE is two numbers: metres east and north of the base, as on the console's map"
    parser.add_argument("--metres", action="store_true", help=metres)
    parser.add_argument("--timeout", type=float, default=10.0, metavar="S", help="default: 10")
    parser.set_defaults(action=team_at)


def team_at(args: argparse.Namespace) -> int:
    if not args.metres:
        latitude, longitude = parse_place(" ".join(args.place))
        place, read = (
            {"latitude": latitude, "longitude": longitude},
            f"{latitude:.5f}, {longitude:.5f}",
        )
    elif len(args.place) == 2:
        east, north = (finite("a distance", word) for word in args.place)
        place, read = {"east": east, "north": north}, f"east {east:g} m, north {north:g} m"
    else:
        raise InputError("with --metres, give two numbers: east and north of the base")
    options.require_ros()
    from lifeline_ros.nodes import commander, requests

    accepted, message = commander.call(requests.team_at(**place), args.timeout)
    print(f"{read}: {message}", file=sys.stdout if accepted else sys.stderr)
    return 0 if accepted else 1


def parse_place(text: str) -> tuple[float, float]:
    """The latitude and longitude of a place in degrees or in UTM."""
    written = " ".join(text.upper().split())
    if grid := _UTM.fullmatch(written):
        return _from_utm(int(grid[1]), grid[2], float(grid[3]), float(grid[4]))
    pair = next(filter(None, (form.fullmatch(written) for form in _PAIRS)), None)
    if pair is None:
        raise InputError(f"cannot read the place {text!r}: write it as {_FORMS}")
    try:
        return parse_latitude(pair[1], 0), parse_longitude(pair[2], 0)
    except InputError as error:
        raise InputError(f"{str(error).partition(': ')[2]}: write it as {_FORMS}") from error


def _from_utm(zone: int, letter: str, east: float, north: float) -> tuple[float, float]:
    """The letter is a band of latitude, though some receivers give N or S for the hemisphere."""
    require("a place in UTM", "utm")
    import utm

    try:
        latitude, longitude = utm.to_latlon(east, north, zone, northern=letter >= "N")
        band = utm.latitude_to_zone_letter(latitude)
        if letter == "S" != band:
            latitude, longitude = utm.to_latlon(east, north, zone, northern=False)
    except utm.OutOfRangeError as error:
        raise InputError(f"that is no place in UTM: {error}") from error
    if letter not in ("N", "S", band):
        raise InputError(f"the northing {north:.0f} is not in the band {letter}: ask for it again")
    return float(latitude), float(longitude)
