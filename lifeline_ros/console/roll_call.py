"""Notices when another watcher of the fleet stops, or is started again."""

from lifeline_ros.core.monitor.verdict import Check, Level

WATCHERS = {"recorder": "the recorder", "monitor": "the monitor", "team_map": "the map's publisher"}
"""By the names of their nodes."""
SHOWN_S = 10.0


class RollCall:
    def __init__(self) -> None:
        self._ever_seen: dict[str, set[bytes]] = {}
        self._present: set[str] = set()
        self._shown_until: dict[str, float | None] = {}
        """For each that was restarted. None until it has been shown, for reports may pause."""

    def hear(self, processes: list[tuple[str, bytes]]) -> None:
        """Each is a node's name, and something that differs from one start of it to the next."""
        self._present = {name for name, _ in processes}
        for name, start in processes:
            if name in WATCHERS and start not in (seen := self._ever_seen.setdefault(name, set())):
                if seen:
                    self.restarted(WATCHERS[name])
                seen.add(start)

    def restarted(self, who: str) -> None:
        self._shown_until[who] = None

    def checks(self, wall: float) -> list[Check]:
        gone = [WATCHERS[name] for name in self._ever_seen if name not in self._present]
        texts = [f"{who} has stopped" for who in gone]
        for who, until in self._shown_until.items():
            until = self._shown_until[who] = until or wall + SHOWN_S
            if wall < until and who not in gone:
                texts.append(f"{who} stopped, and was started again")
        return [Check(text, Level.ERROR, f"{text}. The fleet flies on") for text in texts]
