"""The real viewer node, in real headless Chromium."""

# ruff: noqa: E402

import io
import re
import shutil
import socket
import sys
from urllib.parse import urlsplit

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("viser")
playwright = pytest.importorskip("playwright.sync_api")

from geometry_msgs.msg import PoseStamped
from nodes.probe import probing
from PIL import Image
from running import PATIENCE_S, Running, lifeline_run

from lifeline_ros.nodes import topics

pytestmark = pytest.mark.slow
VIEWER = sys.executable, "-m", "lifeline_ros.nodes.viewer", "--ros-args", "-p"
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
        # Without a GPU, drawing is most of the cost.
        page = chromium.new_page(viewport={"width": 800, "height": 480}, device_scale_factor=0.5)
        page.set_default_timeout(1000 * PATIENCE_S)
        yield page
        chromium.close()


def address(run):
    return run.until(lambda: re.search(r"browser view: (http://127\.0\.0\.1:\d+)\s", run.output))[1]


def click_until(run, page, words):
    """The page takes clicks a little after it first shows, and DDS spreads news at its own pace."""

    def click():
        page.mouse.click(*NORTH_EAST)
        page.wait_for_timeout(500)

    return run.until(lambda: re.search(words, page.inner_text("body")), click)


def green_pixels(page):
    """Left of the panel, only a sound link is green."""
    shot = page.screenshot(scale="css", clip={"x": 0, "y": 0, "width": 460, "height": 480})
    counts = Image.open(io.BytesIO(shot)).convert("RGB").getcolors(460 * 480)
    return sum(count for count, (r, g, b) in counts if g > r + 50 and g > b + 25)


def test_a_click_steers_the_simulated_team_and_no_other(page, tmp_path):
    urls, overheard = [], []
    page.context.on("request", lambda request: urls.append(request.url))
    page.on("websocket", lambda connection: urls.append(connection.url))
    track = tmp_path / "walk.csv"
    track.write_text("time,x,y\n0,0,0\n30,50,0\n9000,50,0\n")
    options = "--track", track, "--set", "relays=1", "--speed", 8, "--view", 0
    with lifeline_run(tmp_path, *options) as run, probing(run) as probe:
        # As a real fleet's team node would, on the simulation's domain.
        listener = probe.node.create_subscription(
            PoseStamped, topics.GOAL, overheard.append, topics.RELIABLE
        )
        page.goto(url := address(run))
        page.get_by_text("m to spare").wait_for()
        page.get_by_text("companion").first.wait_for()
        run.until(lambda: green_pixels(page) > 20)

        click_until(run, page, "Not sent: /probe listens")
        probe.wait_beats(5)
        assert not overheard
        assert "the team heads for" not in run.output

        probe.node.destroy_subscription(listener)
        sent = click_until(run, page, r"The team was sent to east (-?\d+) m, north (-?\d+) m")
        east, north = map(int, sent.groups())
        assert min(east, north) > 30
        run.until_said(f"the team heads for {east}, {north}")
        page.locator("#lifeline-dead").wait_for(state="hidden")
    page.locator("#lifeline-dead").wait_for()
    assert green_pixels(page) == 0
    assert {urlsplit(u.removeprefix("blob:")).netloc for u in urls} == {urlsplit(url).netloc}


def test_without_a_simulated_world_a_click_is_not_sent(page, tmp_path):
    with Running([*VIEWER, "address:='0'", "-p", "steerable:=true"], tmp_path) as run:
        page.goto(address(run))
        page.get_by_text("no telemetry").first.wait_for()
        assert page.inner_text("#lifeline-verdict").startswith("STALE")
        assert click_until(run, page, "Not sent: (.*)")[1].startswith("no simulated world")


def test_a_plain_viewer_publishes_nothing_and_says_when_it_moves(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with Running([*VIEWER, f"address:='{port}'"], tmp_path) as run, probing(run) as probe:
            assert not address(run).endswith(f":{port}")
            assert f"port {port} is busy" in run.output
            node = probe.node
            probe.until(lambda: "viewer" in node.get_node_names())
            heard = node.get_subscriber_names_and_types_by_node
            probe.until(lambda: topics.TELEMETRY in dict(heard("viewer", "/")))
            published = node.get_publisher_names_and_types_by_node("viewer", "/")
            assert {name for name, _ in published} <= {"/rosout", "/parameter_events"}
    assert run.process.returncode == 0
