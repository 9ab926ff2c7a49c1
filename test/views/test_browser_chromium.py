"""The real viewer node, in real headless Chromium."""

# ruff: noqa: E402

import io
import re
import shutil
import socket
from urllib.parse import urlsplit

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("viser")
playwright = pytest.importorskip("playwright.sync_api")

from geometry_msgs.msg import PoseStamped
from nodes.test_markers import probe, running
from PIL import Image

from lifeline_ros.nodes import topics

VIEWER = "lifeline_ros.nodes.viewer", "--ros-args", "-p"
NORTH_EAST = 400, 120


@pytest.fixture
def page():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("chromium is not on PATH")
    flags = ["--enable-unsafe-swiftshader", "--disable-quic"]
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program, args=flags)
        page = chromium.new_page(viewport={"width": 800, "height": 480})
        page.set_default_timeout(60_000)
        yield page
        chromium.close()


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "stderr"
    with path.open("w") as file:
        yield file, path.read_text


def address(until, read):
    until(lambda: re.search(r"browser view: .*\n", read()))
    return re.search(r"browser view: (http://127\.0\.0\.1:\d+)", read())[1]


def green_pixels(page):
    """Left of the panel, only a sound link is green."""
    shot = page.screenshot(clip={"x": 0, "y": 0, "width": 460, "height": 480})
    counts = Image.open(io.BytesIO(shot)).convert("RGB").getcolors(460 * 480)
    return sum(count for count, (r, g, b) in counts if g > r + 50 and g > b + 25)


def test_a_click_steers_the_simulated_team_and_no_other(page, log, monkeypatch):
    file, read = log
    urls = []
    page.context.on("request", lambda request: urls.append(request.url))
    page.on("websocket", lambda connection: urls.append(connection.url))
    run = "run", "--set", "relays=1", "--speed", "8", "--view", "0"
    with probe(monkeypatch, 57, "team") as (stand_in, until):
        with running("lifeline_ros", *run, log=file):
            url = address(until, read)
            page.goto(url)
            page.get_by_text("m to spare").wait_for()
            assert "companion" in page.inner_text("body")
            until(lambda: green_pixels(page) > 20)

            page.mouse.click(*NORTH_EAST)
            note = page.get_by_text("The team was sent").inner_text()
            east, north = map(int, re.findall(r"-?\d+", note))
            assert east > 50
            assert north > 50
            until(lambda: f"the team heads for {east}, {north}" in read())

            # What a real fleet's team node would do, on the simulation's domain.
            stand_in.create_subscription(PoseStamped, topics.GOAL, lambda _: None, topics.RELIABLE)
            until(lambda: stand_in.count_publishers(topics.GOAL))
            page.wait_for_timeout(1000)
            page.mouse.click(*NORTH_EAST)
            page.get_by_text("Not sent: /team listens").wait_for()
            assert not page.locator("#lifeline-dead").is_visible()
        page.locator("#lifeline-dead").wait_for()
        assert green_pixels(page) == 0
        assert read().count("the team heads for") == 1
    assert {urlsplit(u.removeprefix("blob:")).netloc for u in urls} == {urlsplit(url).netloc}


def test_without_a_simulated_world_a_click_is_not_sent(page, log, monkeypatch):
    file, read = log
    with (
        probe(monkeypatch, 58) as (_, until),
        running(*VIEWER, "address:='0'", "-p", "steerable:=true", log=file),
    ):
        page.goto(address(until, read))
        page.get_by_text("no telemetry").first.wait_for()
        assert page.inner_text("#lifeline-verdict").startswith("STALE")
        page.wait_for_timeout(1000)
        page.mouse.click(*NORTH_EAST)
        page.get_by_text("Not sent: no simulated world").wait_for()


def test_a_plain_viewer_publishes_nothing_and_says_when_it_moves(log, monkeypatch):
    file, read = log
    with socket.create_server(("127.0.0.1", 0)) as busy, probe(monkeypatch, 59) as (node, until):
        port = busy.getsockname()[1]
        with running(*VIEWER, f"address:='{port}'", log=file) as viewer:
            assert not address(until, read).endswith(f":{port}")
            assert f"port {port} is busy" in read()
            until(lambda: node.count_subscribers(topics.TELEMETRY))
            until(lambda: "viewer" in node.get_node_names())
            published = node.get_publisher_names_and_types_by_node("viewer", "/")
            assert {name for name, _ in published} <= {"/rosout", "/parameter_events"}
    assert viewer.returncode == 0
