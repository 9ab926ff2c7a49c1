"""The words and colours of every picture, so that the console and the report read alike."""

from enum import Enum

from lifeline_ros.core.messages.beacon import Beacon, Phase
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import COMPANION

_COLOURS = {
    "page": ("#f3f5f7", "#10151b"),
    "card": ("#ffffff", "#1a222b"),
    "ink": ("#1b2530", "#e6ecf2"),
    "faint": ("#5d6b79", "#9aa8b6"),
    "grid": ("#e2e7ec", "#2b3642"),
    "good": ("#15803d", "#4ad07d"),
    "doubt": ("#b45309", "#f2b24b"),
    "bad": ("#d11f2f", "#ff6571"),
    "relay": ("#1d6fd1", "#5aa5ff"),
    "companion": ("#8b35c9", "#c58af5"),
    "lit": ("#f0a500", "#f0a500"),
    "transit": ("#8593a1", "#8593a1"),
    "team": ("#0d8f86", "#3cd0c3"),
    "ground": ("#c9bfa5", "#4d483b"),
}
LIGHT = {name: light for name, (light, _) in _COLOURS.items()}
DARK = {name: dark for name, (_, dark) in _COLOURS.items()}


def colours_css() -> str:
    """Each colour as a variable, such as `--relay`."""
    light, dark = (" ".join(f"--{k}: {v};" for k, v in each.items()) for each in (LIGHT, DARK))
    return (
        f":root {{ color-scheme: light dark; {light} }}\n"
        f"@media (prefers-color-scheme: dark) {{ :root {{ {dark} }} }}\n"
    )


class State(Enum):
    """How an airframe is shown: the words for it, and the name of its colour."""

    COMPANION = "companion", "companion"
    RELAY = "relay", "relay"
    LIT = "light on", "lit"
    OUTBOUND = "going out", "transit"
    HOMEBOUND = "coming home", "transit"
    PARKED = "on the ground", "faint"
    SILENT = "silent", "bad"
    LOST = "given up", "bad"

    def __init__(self, words: str, colour: str) -> None:
        self.words, self.colour = words, colour


def state_of(drone: Beacon, report: Report, rules: Rules) -> State:
    if drone.airframe in report.silent:
        peer = peer_at(round(report.time / rules.beat), drone, rules)
        lost = drone.phase is not Phase.PARKED and peer.is_lost
        return State.LOST if lost else State.SILENT
    if drone.phase is Phase.PARKED:
        return State.PARKED
    if drone.phase in (Phase.TAKING_OFF, Phase.OUTBOUND):
        return State.OUTBOUND
    role = drone.live_role
    if role is None:
        return State.HOMEBOUND
    if role.robot.identifier == COMPANION:
        return State.COMPANION
    return State.LIT if role.robot.light else State.RELAY
