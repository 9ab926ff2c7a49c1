"""What the console costs with a long line aloft: its server, and its page in real Chromium."""

import time

from console.rig import chromium, page_at, serving

from lifeline_ros.console.desk import Desk
from lifeline_ros.core.messages.beacon import BASE_STATION

SECONDS = 20


def measure(flight):
    """Shares of one core at real time: the desk with its server, and the page's main thread."""
    desk, monitor, reports = Desk(flight.world.rules, simulated=False), flight.monitor, []
    for _ in range(SECONDS + 1):
        beat = flight.beat
        flight.step()
        reports.append((monitor.check(beat), monitor.peers.beacons.get(BASE_STATION)))
    with (
        serving(desk) as server,
        chromium() as browser,
        page_at(browser, server.address.url) as page,
    ):
        desk.hear(*reports.pop(0))
        page.locator("#fleet tr").first.wait_for()
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def spent():
            metrics = {
                m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]
            }
            return time.process_time(), metrics["TaskDuration"], time.monotonic()

        before = spent()
        for report in reports:
            desk.hear(*report)
            page.wait_for_timeout(1000)
        served, drawn, wall = (b - a for a, b in zip(before, spent(), strict=True))
        aloft = page.locator("#hops li").count()
    return aloft, served / wall, drawn / wall
