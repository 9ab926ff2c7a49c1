import pytest

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.tracks import read_track


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes and reads them as a track."""

    def read(content, **options):
        path = tmp_path / "walk"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_track(path, **options)

    return read


@pytest.fixture
def play(read):
    """Reads a GPX of (time, metres east). Lists are one track's segments, and keywords tracks."""
    base = MapFrame(47, 11)

    def point(time, east):
        latitude, longitude = base.wgs84_from_map(east, 0)
        stamp = "" if time is None else f"<time>{time}</time>"
        return f'<trkpt lat="{latitude}" lon="{longitude}">{stamp}</trkpt>\n'

    def track(name, segments):
        body = "</trkseg><trkseg>".join("".join(point(*p) for p in each) for each in segments)
        return f"<trk><name>{name}</name><trkseg>{body}</trkseg></trk>"

    def play(*segments, team="", **named):
        tracks = [track("", segments), *(track(name, [each]) for name, each in named.items())]
        return read(f"<gpx>{''.join(tracks)}</gpx>", origin=base, team=team)

    return play
