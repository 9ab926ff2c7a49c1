"""The console's address, its guards, and the picture under its map."""

import http.client
import io
import json
import socket
import sqlite3
import sys
from contextlib import closing
from functools import partial

import pytest

pytest.importorskip("bokeh")
pytest.importorskip("utm")

from console.rig import Watched, serving
from PIL import Image

from lifeline_ros.console.address import Address, check_address
from lifeline_ros.console.backdrop import backdrop
from lifeline_ros.console.tiles import Tiles, tile_notes
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain import generate

LAND = '{"name": "land", "pressed_at": 0}'


@pytest.fixture
def server():
    with serving(Watched(100, relays=2).desk) as server:
        yield server


def ask(server, path, body=None, **headers):
    with closing(http.client.HTTPConnection(*server.address, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read(), reply.headers


@pytest.mark.parametrize("text", ["", "http", "70000", "-1", ":80", "a:b", "::1:80", "http://a:80"])
def test_a_malformed_address_is_refused(text):
    with pytest.raises(InputError, match=r"\[HOST:\]PORT"):
        check_address(text)


def test_the_host_is_loopback_unless_given():
    assert check_address("0") == Address("127.0.0.1", 0)
    assert check_address("localhost:0") == Address("localhost", 0)
    assert Address("::", 80).url == "http://[::1]:80"
    with pytest.raises(InputError, match="cannot listen"):
        check_address("a..b:0")


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    with pytest.raises(InputError, match=r"install.* bokeh"):
        check_address("0")


def test_a_busy_port_moves_to_a_free_one():
    with (
        socket.create_server(("127.0.0.1", 0)) as busy,
        serving(Watched(100).desk, port := busy.getsockname()[1]) as server,
    ):
        assert server.address.port != port
        assert ask(server, "/")[0] == 200


def test_only_the_token_from_its_own_page_commands(server):
    right = {"Authorization": f"Bearer {server.token}"}
    for path in "/command", "/acknowledge", "/steer":
        for wrong in "", "Bearer ", f"Bearer {server.token[:-1]}", "Bearer é":
            assert ask(server, path, LAND, Authorization=wrong)[0] == 401
    assert ask(server, f"/command?token={server.token}", LAND)[0] == 401
    assert ask(server, "/command", **right)[0] == 405
    for origin in "http://other.invalid", "null", "http://127.0.0.1:1":
        assert ask(server, "/command", LAND, Origin=origin, **right)[0] == 403
    assert not server.desk.outbox
    assert ask(server, "/command", LAND, Origin=server.address.url, **right)[0] == 200
    assert [command.name for command in server.desk.outbox] == ["land"]


def test_watching_gives_away_no_token_and_nothing_to_another_site(server):
    for path in "/", "/setup", "/picture", "/page.js":
        status, body, headers = ask(server, path)
        assert status == 200
        assert server.token.encode() not in body
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "Access-Control-Allow-Origin" not in headers
        assert ask(server, path, Host="rebound.invalid")[0] == 403
    for path in "/server.py", "/../console/page.js", "/missing.js":
        assert ask(server, path)[0] == 404


def test_a_bad_request_is_refused_with_a_reason(server):
    right = {"Authorization": f"Bearer {server.token}"}
    commands = [{"name": "fly"}, {"name": ["land"]}, {"name": "land", "airframe": 1}, {}, [], None]
    commands += [{"name": "battery_changed", "airframe": a} for a in (None, 3, -1, True, "1")]
    commands = [*commands, *(c | {"pressed_at": 0} for c in commands if isinstance(c, dict))]
    commands += [{"name": "land"}, {"name": "land", "pressed_at": "now"}]
    bodies = [("/command", body) for body in ("", "{", "[" * 5000, *map(json.dumps, commands))]
    for path, body in [*bodies, ("/steer", '{"x": 1, "y": 1}'), ("/acknowledge", '{"numbers": 1}')]:
        status, reply, _ = ask(server, path, body, **right)
        assert (status, json.loads(reply)["error"][:11]) == (400, "bad request"), body
    for path in "/picture?after=nan", "/picture?after=x", "/backdrop", "/backdrop?east=1e8&north=9":
        assert ask(server, path)[0] == 400
    assert not server.desk.outbox
    assert not server.desk.goals


def png(colour):
    Image.new("RGB", (256, 256), colour).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def write_tiles(path, tiles):
    if not path.suffix:
        for (zoom, column, row), data in tiles.items():
            (folder := path / str(zoom) / str(column)).mkdir(parents=True, exist_ok=True)
            (folder / f"{row}.png").write_bytes(data)
        return
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("CREATE TABLE metadata (name, value)")
        file.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        rows = [(z, x, 2**z - 1 - y, data) for (z, x, y), data in tiles.items()]
        file.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", rows)


@pytest.mark.parametrize("name", ["tiles", "my map?#.mbtiles"])
def test_tiles_lie_where_they_belong_and_coarser_ones_fill_their_holes(tmp_path, name):
    # Four tiles of zoom 14 meet at 40.979898 N, 45 E. There a tile is about 1,850 m wide.
    row = round((0.5 - 0.125) * 2**14)
    tiles = {(13, 5119, row // 2): png("blue"), (14, 10240, row - 1): png("red")}
    write_tiles(tmp_path / name, tiles | {(14, 10239, row): png("red")[:60]})
    box, frame = (-2000, -2000, 2000, 2000), MapFrame(40.979898, 45)
    picture = Image.open(io.BytesIO(backdrop(box, 400, None, Tiles(str(tmp_path / name)), frame)))
    colours = {
        (20, 20): (255, 0, 0, 255),
        (1820, 1820): (255, 0, 0, 255),
        (-20, -20): (0, 0, 255, 255),
        **dict.fromkeys([(1880, 900), (900, 1880), (-20, 20), (20, -20)], (0, 0, 0, 0)),
    }
    for (east, north), colour in colours.items():
        assert picture.getpixel((200 + east // 10, 200 - north // 10)) == colour, (east, north)


def test_what_is_no_map_is_refused_by_name(tmp_path):
    write_tiles(tmp_path / "vector.mbtiles", {(1, 0, 0): b"\x1f\x8b"})
    (tmp_path / "text").write_text("no map")
    causes = {"vector.mbtiles": "vector", "text": "no MBTiles", "none": "no such", "": "Z/X/Y"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            Tiles(str(tmp_path / name))


def test_the_shading_lies_on_its_hill():
    terrain = generate("hill")
    box = 20, -280, 820, 520
    picture = Image.open(io.BytesIO(backdrop(box, 400, terrain, None, None))).convert("L")
    north_west, south_east = (picture.crop((a, a, a + 40, a + 40)) for a in (130, 230))
    assert sum(north_west.tobytes()) > 1.2 * sum(south_east.tobytes())


@pytest.mark.parametrize("name", ["folder", "map.mbtiles"])
def test_tiles_in_the_other_row_order_are_drawn_and_a_map_of_elsewhere_is_named(name, tmp_path):
    write_tiles(tmp_path / name, {(15, 17203, 21189): png("red")})
    here, box = MapFrame(46.6, 9), (-100, -100, 100, 100)
    drawn = Image.open(io.BytesIO(backdrop(box, 100, None, Tiles(str(tmp_path / name)), here)))
    assert drawn.getpixel((50, 50)) == (255, 0, 0, 255)
    settings = partial(Settings, tiles=str(tmp_path / name), base_latitude=46.6)
    assert tile_notes(settings(base_longitude=9)) == []
    assert "no tile covers the base" in tile_notes(settings(base_longitude=10))[0]
