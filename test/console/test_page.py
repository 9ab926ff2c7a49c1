"""The page in real Chromium, on a mission that the test steps by hand."""

import json
import re
import socket

import pytest

pytest.importorskip("bokeh")
pytest.importorskip("utm")

from console.rig import Watched, chromium, page_at, serving, shows, until_true

pytestmark = pytest.mark.slow
TAG = "<img src=x onerror=alert(1)> $$x^2$$"
LAYER = "Bokeh.documents[1].get_model_by_name('{}').data"
GRAVE_HZ = 940


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def live(page):
    page.locator("body:not(.stale)").wait_for()


def test_without_the_token_a_phone_only_watches_and_names_stay_text(browser, tmp_path):
    square = [[11.001, 47.002], [11.002, 47.002], [11.002, 47.003], [11.001, 47.002]]
    shape = {"type": "Polygon", "coordinates": [square]}
    fence = tmp_path / "<b>fence.geojson"
    fence.write_text(
        json.dumps({"type": "Feature", "properties": {"name": TAG}, "geometry": shape})
    )
    place = {"base_latitude": 47, "base_longitude": 11, "geofence": str(fence)}
    watched = Watched(60, relays=99, terrain="generated:slope", mast=15, **place)
    watched.fly_to(45)
    watched.desk.note("warning", TAG)
    watched.desk.preflight = TAG, [TAG]
    phone = {"has_touch": True, "permissions": ["clipboard-read"]}
    with (
        serving(watched.desk) as server,
        page_at(browser, server.address.url, 360, 740, **phone) as page,
    ):
        live(page)
        assert page.locator("#fleet tr").count() == 100
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator("#buttons button:enabled").all_inner_texts() == ["Preflight"]
        assert until_true(page, f"{LAYER.format('backdrop')}.url.length")
        assert page.evaluate(f"{LAYER.format('zones')}.hatch") == ["/"]
        shows(page, "#log", TAG)
        assert page.locator("#checks li, #checks pre").all_text_contents() == [TAG, TAG]
        assert page.locator("img").count() == 0

        page.tap("#utm")
        assert page.evaluate("navigator.clipboard.readText()") == "32T 652109E 5207107N"
        for _ in range(2):
            page.get_by_role("button", name="Airframe").tap()
        assert page.inner_text("#fleet td") == "99"

        for token, answer in ("wrong", "#toast"), (server.token, "[name=hold]:enabled"):
            page.tap("#unlock")
            page.fill("#token", token)
            page.tap("#enter")
            page.locator(answer).wait_for()
        page.tap("[name=land]")
        page.keyboard.press("Enter")
        page.tap("[name=hold]")
        shows(page, "#commands", "Hold: sent; no answer yet")
        assert [command.name for command in watched.desk.outbox] == ["hold"]


def test_nothing_looks_live_once_the_reports_or_the_console_stop(browser):
    watched = Watched(60, relays=1)
    watched.fly_to(20)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    first = serving(watched.desk, port)
    server = first.__enter__()
    with page_at(browser, f"{server.address.url}/#token={server.token}") as page:
        live(page)
        assert "token" not in page.url
        page.click("#sound")
        watched.wall += 3
        shows(page, ".stale #stale", "No report for 3 s")
        assert not page.is_visible("#verdict")
        until_true(page, f"beeps.includes({GRAVE_HZ})")
        watched.step()
        live(page)

        # The console stalls with the request already on its way.
        held = []
        page.route("**/command", lambda route: held.append(route))
        page.click("[name=hold]")
        while not held:
            page.wait_for_timeout(50)
        watched.wall += 19
        watched.step()
        held[0].continue_()
        shows(page, "#commands", re.compile(r"Hold: not sent: it came 1\d s after the press"))
        assert not watched.desk.outbox
        page.unroute("**/command")

        first.__exit__(None, None, None)
        shows(page, ".stale #stale", "No answer from the console")
        assert page.title().startswith("NOT LIVE")
        page.click("[name=hold]")
        shows(page, "#toast", "The console did not answer")
        with serving(watched.desk, server.address.port):
            page.locator("body:not(.stale) #unlock").wait_for()
            assert page.is_disabled("[name=hold]")
