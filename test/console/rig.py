"""A console on a simulated mission, without ROS, and a real Chromium to look at it."""

import contextlib
import re
import shutil

import pytest
from missions import mission
from walks import out_and_back

from lifeline_ros.console.address import Address
from lifeline_ros.console.desk import Desk
from lifeline_ros.console.server import Server
from lifeline_ros.core.messages.beacon import BASE_STATION

PATIENCE_MS = 120_000
COUNT_BEEPS = """
window.beeps = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) {
  if (this.context.state === "running") beeps.push(this.frequency.value);
  start.call(this, at);
};
"""


class Watched:
    """A walk east, and a long rest. The desk's wall clock is `wall`, which only a test moves."""

    def __init__(self, metres, *faults, simulated=False, **settings):
        track = out_and_back(metres, speed=1.5, rest=1e5)
        self.mission, self.wall = mission(track, *faults, **settings), 0.0
        self.desk = Desk(self.mission.world.rules, simulated=simulated, clock=lambda: self.wall)

    @property
    def time(self):
        return self.mission.world.time

    def step(self):
        beat, monitor = self.mission.beat, self.mission.monitor
        self.mission.step()
        self.desk.hear(monitor.check(beat), monitor.peers.beacons.get(BASE_STATION))

    def command(self, name, airframe=None):
        """Presses the button, and carries the command to the fleet as the console's node would."""
        self.desk.give(name, airframe, self.wall)
        while self.desk.outbox:
            command = self.desk.outbox.pop()
            if name == "battery_changed":
                self.mission.drones[airframe].health.battery_changed()
                answer = True, "accepted"
            else:
                answer = self.mission.base.command(name, *[airframe] * (airframe is not None))
            self.desk.answer(command, *answer)

    def fly_to(self, time):
        while self.mission.world.zero is None or self.time < time:
            self.step()
        return self.desk.picture()

    def until(self, condition, most_beats=3000):
        for _ in range(most_beats):
            self.step()
            if "fleet" in (picture := self.desk.picture()) and condition(picture):
                return picture
        raise AssertionError("it never came to that")


@contextlib.contextmanager
def serving(desk, port=0):
    server = Server(desk, Address("127.0.0.1", port))
    try:
        yield server
    finally:
        server.close()


@contextlib.contextmanager
def chromium(wrap=lambda program: program):
    """`wrap` may give a script to start in the browser's place."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("chromium is not on PATH")
    flags = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with playwright.sync_playwright() as driver:
        yield (browser := driver.chromium.launch(executable_path=wrap(program), args=flags))
        browser.close()


@contextlib.contextmanager
def page_at(browser, url, width=1280, height=800, **options):
    """Fails if the page raises an error, or asks anybody but the console for anything."""
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(COUNT_BEEPS)
    errors, urls, page = [], [], context.new_page()
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda m: "Content Security" in m.text and errors.append(m.text))
    context.on("request", lambda request: urls.append(request.url))
    page.goto(url)
    yield page
    context.close()
    assert not errors
    assert all(each.startswith(url.partition("#")[0].rstrip("/") + "/") for each in urls)


def address(run):
    return run.until(lambda: re.search(r"with commands: (\S+)\n", run.output))[1]


def confirm(page, button):
    page.click(button)
    page.click("#confirmed")


def shows(page, selector, text):
    page.locator(selector).filter(has_text=text).first.wait_for()


def until_true(page, expression):
    """The page's own policy forbids the `eval` behind Playwright's `wait_for_function`."""
    for _ in range(PATIENCE_MS // 100):
        if value := page.evaluate(expression):
            return value
        page.wait_for_timeout(100)
    raise AssertionError(f"never true: {expression}")
