"""The fleet table and the preflight list."""

from math import inf
from typing import Any

from lifeline_ros.console.orders import offered
from lifeline_ros.console.situation import Situation
from lifeline_ros.console.words import duration
from lifeline_ros.core.messages.beacon import Beacon, Phase, Trouble
from lifeline_ros.core.monitor import advisories
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.views.legend import State


def troubles(drone: Beacon) -> list[str]:
    spent = ["needs a fresh battery"] if drone.trouble & Trouble.SPENT else []
    return [*advisories.troubles(drone), *spent]


def packs(now: Situation) -> str:
    """The base's count of the batteries that are neither in an airframe nor meant for one."""
    if (count := now.order.packs) is None:
        return ""
    waiting = f", {count.spent} waiting for a charger" * bool(count.spent)
    return f"Spare packs: {count.full} full, {count.charging} on charge{waiting}"


def rows(now: Situation) -> list[dict[str, Any]]:
    """One for each airframe of the fleet, heard or not. `keys` sort the columns."""
    links = {link.outer.airframe: link for link in now.links}
    found = []
    for airframe in range(now.rules.airframes):
        drone, link = now.drones.get(airframe), links.get(airframe)
        state = now.states.get(airframe, State.SILENT)
        wrong = _wrong(drone, now) if drone else ["never heard"]
        quiet = drone is None or airframe in now.unheard_s
        left = drone.flight_left if drone else inf
        flying = drone is not None and drone.phase is not Phase.PARKED
        spent = drone is not None and not flying and bool(drone.trouble & Trouble.SPENT)
        time = "spent" if spent else "not known" if left == inf else duration(left)
        margin = link.margin if link and link.margin is not None else 1e9
        role = _role(drone, state, now) if drone else state.words
        rank = list(State).index(state), drone.role.robot.identifier if drone and drone.role else 0
        found.append(
            {
                "airframe": airframe,
                "colour": state.colour,
                "quiet": quiet,
                "link": link.colour if link else "",
                "cells": [
                    str(airframe),
                    role,
                    f"was {time}" if quiet and left < inf else time,
                    link.words if link else "",
                    "; ".join(wrong),
                ],
                "keys": [
                    airframe,
                    rank[0] * 1e10 + rank[1],
                    min(left, 1e9) + 2e9 * (not flying),
                    -1e9 if link and link.margin is None else margin,
                    -1
                    if spent and len(wrong) == 1
                    else -2 * (2 * bool(wrong) + (quiet and flying) + flying),
                ],
                "commands": offered(drone, now) if drone else [],
            }
        )
    return found


def _role(drone: Beacon, state: State, now: Situation) -> str:
    if drone.airframe in now.fetched:
        return "fetched"
    if drone in now.flying_unheard:
        return "cut off"
    if now.comes_down_afield(drone) and drone.phase is not Phase.PARKED:
        return "landing afield"
    if (role := drone.live_role) and state is not State.LOST:
        name = f"relay {role.robot.identifier}" if role.robot.identifier else "companion"
        return name + f", {state.words}" * (state in (State.LIT, State.SILENT))
    if state is State.OUTBOUND and drone.relieves >= 0:
        return f"relief for {f'relay {drone.relieves}' if drone.relieves else 'the companion'}"
    return state.words


def _wrong(drone: Beacon, now: Situation) -> list[str]:
    if drone.airframe in now.fetched:
        return []
    wrong = troubles(drone)
    if drone.airframe in now.unheard_s:
        wrong.insert(0, f"not heard for {duration(now.unheard_s[drone.airframe])}")
    if now.is_afield(drone) or drone in now.flying_unheard:
        wrong.append(f"last at {now.where(drone)}")
    return wrong


def not_ready(now: Situation) -> list[str]:
    """What the telemetry holds against a start. The vehicles' own checks come on top."""
    found = [
        f"{name}: {check.message}"
        for name in ("contact", "clocks")
        if (check := now.check(name)).level is not Level.OK
    ]
    for airframe in range(now.rules.airframes):
        if airframe not in now.drones or airframe in now.report.silent:
            found.append(f"airframe {airframe} is not heard")
        else:
            found += [f"airframe {airframe} {words}" for words in troubles(now.drones[airframe])]
    return found
