"""The banner: whether the team has its link, and if not, why not."""

from typing import NamedTuple

from lifeline_ros.console.situation import Situation
from lifeline_ros.console.words import duration
from lifeline_ros.core.messages.beacon import BASE_STATION, UNSTEERED, Mode
from lifeline_ros.core.monitor import advisories
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.paper.model import COMPANION

NO_LINK = "no link"
_WITHOUT_A_LINE = {
    Mode.IDLE: "no line is up",
    Mode.RECALL: "the fleet is coming home",
    Mode.DISMISS: "the fleet has come home",
    Mode.LAND: "the fleet was told to land",
    Mode.WAIT: "the fleet waits to take off again",
    Mode.CLEAR: "the fleet was told to clear the air",
    Mode.GROUNDED: "the wind has grounded the fleet",
}


class Banner(NamedTuple):
    rank: int
    level: str
    text: str


def banner(now: Situation) -> Banner:
    """The team is linked if its fix is fresh, and in range of a radio that the base hears."""
    if BASE_STATION in now.report.silent:
        return Banner(2, "no data", "The base is silent, so the team's link is not known")
    if now.report.team is None:
        return Banner(1, "no data", "No fix has come from the team yet")
    antenna = now.rules.team_antenna(now.report.team.position)
    places = {} if now.base_is_deaf else {BASE_STATION: now.rules.space.antenna}
    places |= {drone.airframe: drone.position for drone in now.aloft if drone in now.heard}
    margins = {radio: now.rules.space.link(at, antenna) for radio, at in places.items()}
    if not (in_range := [radio for radio, margin in margins.items() if margin >= 0]):
        return Banner(3, NO_LINK, f"The team has no link: {_cause(now)}")
    if not now.team_is_fresh:
        age = duration(now.team_age_s)
        return Banner(2, "no data", f"No fix from the team for {age}. Its last place is in range")
    if now.drones.keys() <= now.unheard_s.keys():
        return Banner(1, "in doubt", "The team may have no link: every airframe has gone quiet")
    if BASE_STATION in in_range:
        return Banner(0, "linked", "The team is in range of the base")
    last = now.drones[max(in_range, key=lambda radio: (radio not in now.unheard_s, margins[radio]))]
    if last.airframe in now.unheard_s:
        quiet = next(drone for drone in now.aloft if drone.airframe in now.unheard_s)
        return Banner(1, "in doubt", f"The team may have no link: {quiet.name} has gone quiet")
    if (team := now.check("team")).level is Level.WARN:
        return Banner(
            1, "linked", f"The team has its link, but {team.message.replace('the team', 'it', 1)}"
        )
    if now.order.mode in _WITHOUT_A_LINE:
        return Banner(
            1, "linked", f"The team has its link for now, but {_WITHOUT_A_LINE[now.order.mode]}"
        )
    return Banner(0, "linked", f"The team has its link, through {last.name}")


def _cause(now: Situation) -> str:
    if now.base_is_deaf:
        return "the base hears no airframe"
    if now.order.mode in _WITHOUT_A_LINE:
        return _WITHOUT_A_LINE[now.order.mode]
    chain, team = now.check("chain"), now.check("team")
    if now.is_broken:
        for drone in now.aloft:
            if drone.live_role and drone.trouble & UNSTEERED:
                return f"{drone.name} {advisories.troubles(drone)[0]}"
        if now.suspects:
            return f"{now.suspects[0].name} is silent"
        return f"the chain is {chain.message}" if chain.margin is not None else "the line is broken"
    if COMPANION not in now.line:
        return "the companion is not up yet"
    if now.order.mode is Mode.HOLD:
        return "the companion is held"
    if (reach := now.check("reach")).level is Level.WARN:
        return reach.message
    return team.message if team.level is Level.ERROR else "it is out of every drone's range"
