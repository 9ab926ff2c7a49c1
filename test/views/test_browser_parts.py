import socket
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.views.browser_address import Address, check_address
from lifeline_ros.views.browser_panel import panel_html
from lifeline_ros.views.scene import Scenery


@pytest.fixture
def browser():
    pytest.importorskip("viser")
    from lifeline_ros.views import browser

    return browser


@pytest.mark.parametrize("text", ["", "http", "70000", "-1", ":80", "a:b", "::1:80", "http://a:80"])
def test_a_malformed_address_is_refused(text):
    with pytest.raises(InputError, match=r"\[HOST:\]PORT"):
        check_address(text)


@pytest.mark.usefixtures("browser")
def test_the_host_is_loopback_unless_given():
    assert check_address("0") == Address("127.0.0.1", 0)
    assert check_address("localhost:0") == Address("localhost", 0)
    assert Address("::", 80).url == "http://[::1]:80"
    with pytest.raises(InputError, match="cannot listen"):
        check_address("a..b:0")


def test_a_missing_viser_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "viser", None)
    with pytest.raises(InputError, match=r"extra \[view\]"):
        check_address("0")


def test_a_busy_port_moves_to_a_free_one(browser):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        wanted = check_address(str(busy.getsockname()[1]))
        view = browser.Browser(wanted, clickable=False)
    try:
        assert view.address.port != wanted.port
        assert build_opener(ProxyHandler({})).open(view.address.url, timeout=10).status == 200
    finally:
        view.close()


def test_a_click_lands_where_its_ray_meets_the_ground(browser):
    assert browser.ground_point((10, 0, 100), (0.6, 0, -0.8)) == pytest.approx((85, 0))
    for direction in (1, 0, 0), (0, 0, 1), (1, 0, -1e-9), (float("nan"), 0, -1):
        assert browser.ground_point((10, 0, 100), direction) is None


def test_text_in_the_panel_stays_text():
    tag = "<img src=x>"
    scene = Scenery(Rules(Settings())).scene(0.0)
    scene = scene._replace(cause=tag, troubles=[Check("team", Level.WARN, tag)])
    html = panel_html(scene, tag, 1)
    assert tag not in html
    assert html.count("&lt;img src=x&gt;") == 3
