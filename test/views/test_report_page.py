"""The report's page in real Chromium, on the screen of a phone."""

import pytest

pytest.importorskip("bokeh")
pytest.importorskip("utm")
from console.rig import chromium
from released.surface import figures

pytestmark = pytest.mark.slow
PHONE = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """A relay crashes, and the operator lands the rest long before the team's walk ends."""
    folder = tmp_path_factory.mktemp("report")
    (walk := folder / "walk.csv").write_text("time,x,y\n0,0,0\n200,330,0\n900,330,200\n")
    trace, out = folder / "trace.csv", folder / "page.html"
    trouble = "--fault=crash:1@200", "--command=land@400"
    figures("simulate", "--track", walk, "--trace", trace, *trouble)
    with pytest.MonkeyPatch.context() as patch:
        # So few that most events fall between two frames.
        patch.setattr("lifeline_ros.views.report.thinning.MOST_FRAMES", 15)
        figures("report", trace, "--out", out)
    with chromium() as browser:
        page, errors = browser.new_context(**PHONE).new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(out.as_uri())
        yield page
        assert not errors


def tap_event(page, words):
    page.locator("#events button", has_text=words).last.tap()


def test_it_opens_on_the_teams_longest_outage_and_fits_the_screen(page):
    assert page.inner_text("h1").startswith("The team was linked for ")
    assert page.inner_text("#team-state") == "team without a link"
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.evaluate("end") == pytest.approx(900, abs=0.1)


def test_a_tapped_event_comes_into_view_with_the_state_after_it(page):
    tap_event(page, "relay 1 (airframe 1) is launched")
    assert page.inner_text("#caption").endswith("relay 1 (airframe 1) is launched")
    assert page.evaluate("dronesAt(frameAt(now)).get(1).identifier") == 1
    box = page.locator("#map").bounding_box()
    assert 0 <= box["y"] < box["y"] + box["height"] <= 667
    tap_event(page, "is lost in mid-air")
    assert page.inner_text("#state").startswith("line broken")
    assert not page.evaluate("dronesAt(frameAt(now)).has(1)")
    ((time, (east, _), words),) = page.evaluate("data.marks")
    assert (time, words) == (200, "airframe 1 was lost in mid-air")
    assert 100 < east < 200


def test_two_fingers_and_the_buttons_zoom_the_map(page):
    page.tap("#fit")
    before, box = page.evaluate("view.scale"), page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    touch = page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90), ("touchEnd", 0)):
        fingers = [{"x": x + side * gap, "y": y} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.wait_for_function("wanted => Math.abs(view.scale / wanted - 1) < 0.05", arg=3 * before)
    page.click("#zoom-out")  # Chromium may swallow a tap that comes straight after a pinch.
    assert page.evaluate("view.scale") == pytest.approx(3 * before / 1.6, rel=0.05)


def test_the_slider_can_be_stepped(page):
    page.evaluate("show(700)")
    page.tap("#forward")
    assert page.inner_text("#clock") == "0:11:45"
    page.tap("#back")
    page.press("#seek", "ArrowLeft")
    assert page.inner_text("#clock") == "0:11:35"
