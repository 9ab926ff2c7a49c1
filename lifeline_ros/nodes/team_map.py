"""At the base: sends the team, the drones and the alarms to the rescuers' maps."""

import sys
import time

from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.nodes.fleet_node import run_node
from lifeline_ros.nodes.monitor import WatchingNode
from lifeline_ros.team.address import send
from lifeline_ros.team.config import parse_maps
from lifeline_ros.team.picture import Picture


class TeamMapNode(WatchingNode):
    def __init__(self) -> None:
        cot = "", "Where to send Cursor on Target: HOST:PORT, or several with commas"
        super().__init__("team_map", {"cot": cot})
        if (frame := map_frame(self.rules.settings)) is None:
            raise InputError("Cursor on Target needs the settings base_latitude and base_longitude")
        self._maps = parse_maps(self.options["cot"])
        self._picture = Picture(self.rules, frame)
        self._served: int | None = None

    def on_report(self, report: Report) -> None:
        tick = self.beat_at(report.time) // BEATS
        served, self._served = self._served, tick
        # In its first tick it may not have heard the fleet yet, which is no cause for an alarm.
        if served in (None, tick):
            return
        events = self._picture.events(report, time.time())
        for address in self._maps:
            try:
                send(events, address)
            except OSError as error:
                self.get_logger().warning(
                    f"cannot send to the map at {address}: {error}", throttle_duration_sec=30
                )


def main() -> int:
    return run_node(TeamMapNode)


if __name__ == "__main__":
    sys.exit(main())
