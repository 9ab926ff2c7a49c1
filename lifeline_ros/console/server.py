"""The console over HTTP. The page asks for the picture, so the server keeps nothing about it."""

import asyncio
import hmac
import ipaddress
import json
import logging
import secrets
import socket
import threading
import time
from contextlib import suppress
from importlib.resources import files
from math import hypot, inf
from pathlib import Path
from typing import Any

from bokeh.util.paths import static_path
from tornado.httpserver import HTTPServer
from tornado.web import Application, HTTPError, RequestHandler

from lifeline_ros.console import orders
from lifeline_ros.console.address import Address, listen
from lifeline_ros.console.backdrop import backdrop
from lifeline_ros.console.desk import Desk
from lifeline_ros.console.figures import figures
from lifeline_ros.console.tiles import Tiles
from lifeline_ros.console.words import place
from lifeline_ros.core.messages.beacon import FARTHEST
from lifeline_ros.views.legend import DARK, LIGHT, colours_css

MOST_BODY_BYTES = 10_000
LAST_PICTURE_S = 5.0
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS = {
    # Bokeh writes styles into the page. Nothing may come from elsewhere, and nobody may frame it.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


class Server:
    """Serves on a thread of its own, from its making until `close`."""

    def __init__(self, desk: Desk, wanted: Address, memory: Path | None = None) -> None:
        """With `memory`, a private file, a restart keeps the port and the token."""
        self.desk, self.token = desk, secrets.token_urlsafe(16)
        self.launch = secrets.token_hex(4)
        """Tells a page that this may be another fleet, with other settings."""
        self.run = secrets.token_hex(4)
        """Tells a page that the console has restarted, and that its numbers are void."""
        self.asked_at = -inf
        if memory and memory.exists():
            port, self.token, self.launch = json.loads(memory.read_text(encoding="utf-8"))
            wanted = wanted._replace(port=port)
            desk.was_restarted()
        name = desk.rules.settings.tiles
        self.tiles = Tiles(name) if name else None
        listener = listen(wanted)
        listener.setblocking(False)
        self.address = wanted._replace(port=listener.getsockname()[1])
        if memory:
            draft = memory.with_suffix(".new")
            draft.touch(0o600)
            draft.write_text(json.dumps([self.address.port, self.token, self.launch]), "utf-8")
            draft.replace(memory)
        computer = socket.gethostname().lower()
        self.names = {wanted.host.lower(), "localhost", computer, f"{computer}.local"}
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        serving = self._serve(listener)
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=(serving,), daemon=True
        )
        self._thread.start()

    def see_pages_off(self) -> None:
        """Waits until the pages that are open have had the picture as it is now."""
        began = time.monotonic()
        if began - self.asked_at < LAST_PICTURE_S:
            while self.asked_at < began + 1 and time.monotonic() < began + LAST_PICTURE_S:
                time.sleep(0.05)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    async def _serve(self, listener: socket.socket) -> None:
        # A refused request is answered, and must not scroll the operator's terminal.
        logging.getLogger("tornado.general").setLevel(logging.ERROR)
        routes = {
            r"/(|[a-z]+\.(?:js|css))": _File,
            "/setup": _Setup,
            "/picture": _Picture,
            "/backdrop": _Backdrop,
            "/place": _Place,
            "/(command|acknowledge|steer|team_at|token)": _Act,
        }
        handlers: Any = [(path, handler, {"server": self}) for path, handler in routes.items()]
        application = Application(handlers, log_function=lambda _: None)
        http = HTTPServer(application, max_body_size=MOST_BODY_BYTES, idle_connection_timeout=60)
        http.add_socket(listener)
        await self._closing.wait()
        http.stop()
        await http.close_all_connections()


class _Handler(RequestHandler):
    def initialize(self, server: Server) -> None:
        self.server, self.desk = server, server.desk

    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        """Another site can point a name of its own at this computer, but not one of these."""
        host = self.request.host_name.strip("[]")
        with suppress(ValueError):
            ipaddress.ip_address(host)
            return
        if host not in self.server.names:
            raise HTTPError(403, "open the console by its IP address")

    def write_error(self, status_code: int, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        self.finish({"error": getattr(error, "log_message", None) or self._reason})

    def numbers(self, *names: str) -> list[float]:
        with suppress(ValueError):
            values = [float(self.get_query_argument(name, "0")) for name in names]
            if all(abs(value) < 1e9 for value in values):
                return values
        raise HTTPError(400, "expected numbers")


class _File(_Handler):
    def get(self, name: str) -> None:
        name = name or "page.html"
        own = files("lifeline_ros.console") / name
        if name == "colours.css":
            body = colours_css().encode()
        elif name == "bokeh.js":
            body = (static_path() / "js" / "bokeh.min.js").read_bytes()
        elif own.is_file():
            body = own.read_bytes()
        else:
            raise HTTPError(404)
        self.set_header("Content-Type", f"{_TYPES[name.rpartition('.')[2]]}; charset=utf-8")
        self.write(body)


class _Setup(_Handler):
    def get(self) -> None:
        desk, tiles = self.desk, self.server.tiles
        colours = DARK if self.numbers("dark")[0] else LIGHT
        notes = [desk.rules.settings.terrain or "no terrain: the ground is not checked"]
        if tiles:
            notes.append(tiles.credit if desk.frame else "no tiles: the base's place is not set")
        kinds = orders.FLEET | orders.AIRFRAME | {"team_at": orders.TEAM_IS_HERE}
        self.write(
            {
                "launch": self.server.launch,
                "simulated": desk.simulated,
                "colours": colours,
                "figures": figures(colours, desk.zones),
                "backdrop": bool(desk.terrain or tiles),
                "ground": "; ".join(filter(None, notes)),
                "commands": {name: kind._asdict() for name, kind in kinds.items()},
                "fleet_commands": list(orders.FLEET),
            }
        )


class _Picture(_Handler):
    def get(self) -> None:
        events = self.desk.events(after=int(self.numbers("after")[0]))
        server = self.server
        stamps = {"run": server.run, "launch": server.launch, "clock": self.desk.clock()}
        self.write(self.desk.picture() | stamps | {"events": events})
        server.asked_at = time.monotonic()


class _Place(_Handler):
    def get(self) -> None:
        x, y = self.numbers("x", "y")
        self.write(place((x, y), self.desk.frame))


class _Backdrop(_Handler):
    async def get(self) -> None:
        west, south, east, north, pixels = self.numbers("west", "south", "east", "north", "pixels")
        box = west, south, east, north
        if not (east - west >= 1 and north - south >= 1 and max(map(abs, box)) <= FARTHEST):
            raise HTTPError(400, "expected a box on the map")
        ground = self.desk.terrain, self.server.tiles, self.desk.frame
        self.set_header("Content-Type", "image/png")
        self.set_header("Cache-Control", "private, max-age=60")
        self.write(await asyncio.to_thread(backdrop, box, pixels, *ground))


class _Act(_Handler):
    def post(self, action: str) -> None:
        """The token comes in a header, which no browser adds by itself or for another site."""
        headers = self.request.headers
        origin = headers.get("Origin")
        if origin and origin.partition("://")[2] != self.request.host:
            raise HTTPError(403, "commands come only from the console's own page")
        given = headers.get("Authorization", "").encode()
        if not hmac.compare_digest(given, f"Bearer {self.server.token}".encode()):
            raise HTTPError(401, "this needs the token that the console printed at its start")
        try:
            self._act(action, json.loads(self.request.body))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
            raise HTTPError(400, f"bad request: {error}") from error
        self.write({})

    def _act(self, action: str, body: Any) -> None:
        if action == "command":
            self.desk.give(body["name"], body.get("airframe"), float(body["pressed_at"]))
        elif action == "acknowledge":
            self.desk.acknowledge(list(body["numbers"]))
        elif action == "team_at":
            point = float(body["x"]), float(body["y"])
            if not hypot(*point) < FARTHEST:
                raise ValueError("that place is not on the map")
            self.desk.say_where_the_team_is(point, float(body["pressed_at"]))
        elif action == "steer":
            goal = float(body["x"]), float(body["y"])
            if not (self.desk.simulated and hypot(*goal) < FARTHEST):
                raise ValueError("only a simulated team can be sent, and only to the map")
            self.desk.goals.append(goal)
