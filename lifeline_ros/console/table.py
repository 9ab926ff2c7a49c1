"""The fleet table, the preflight list, and places as rescuers write them."""

from math import atan2, degrees, hypot, inf
from typing import Any

import utm

from lifeline_ros.console.orders import offered
from lifeline_ros.console.situation import Situation, duration, length
from lifeline_ros.core.messages.beacon import Beacon, Phase, Trouble
from lifeline_ros.core.monitor import advisories
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import Point
from lifeline_ros.views.legend import State


def troubles(drone: Beacon) -> list[str]:
    spent = ["needs a fresh battery"] if drone.trouble & Trouble.SPENT else []
    return [*advisories.troubles(drone), *spent]


def place(point: Point, frame: MapFrame | None) -> dict[str, str]:
    """From the base, and where the base's own place is known, in degrees and UTM (WGS 84)."""
    bearing = round(degrees(atan2(*point))) % 360
    words = {"bearing": f"{length(hypot(*point))} from the base, {bearing:03d}° true"}
    if frame:
        latitude, longitude = frame.wgs84_from_map(*point)
        words["degrees"] = f"{latitude:.5f}, {longitude:.5f}"
        if -80 <= latitude <= 84:
            east, north, zone, band = utm.from_latlon(latitude, longitude)
            words["utm"] = f"{zone}{band} {east:.0f}E {north:.0f}N"
    return words


def rows(now: Situation, frame: MapFrame | None) -> list[dict[str, Any]]:
    """One for each airframe of the fleet, heard or not. `keys` sort the columns."""
    links = {link.outer.airframe: link for link in now.links}
    found = []
    for airframe in range(now.rules.airframes):
        drone, link = now.drones.get(airframe), links.get(airframe)
        state = now.states.get(airframe, State.SILENT)
        wrong = _wrong(drone, now, frame) if drone else ["never heard"]
        quiet = drone is None or airframe in now.unheard_s
        left = drone.flight_left if drone else inf
        flying = drone is not None and drone.phase is not Phase.PARKED
        spent = drone is not None and not flying and bool(drone.trouble & Trouble.SPENT)
        time = "spent" if spent else "not known" if left == inf else duration(left)
        margin = link.margin if link and link.margin is not None else 1e9
        role = _role(drone, state) if drone else state.words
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
                "commands": offered(drone) if drone and not quiet else [],
            }
        )
    return found


def _role(drone: Beacon, state: State) -> str:
    if (role := drone.live_role) and state is not State.LOST:
        name = f"relay {role.robot.identifier}" if role.robot.identifier else "companion"
        return name + f", {state.words}" * (state in (State.LIT, State.SILENT))
    if state is State.OUTBOUND and drone.relieves >= 0:
        return f"relief for {f'relay {drone.relieves}' if drone.relieves else 'the companion'}"
    return state.words


def _wrong(drone: Beacon, now: Situation, frame: MapFrame | None) -> list[str]:
    wrong = troubles(drone)
    if drone.airframe in now.unheard_s:
        wrong.insert(0, f"not heard for {duration(now.unheard_s[drone.airframe])}")
    if now.is_afield(drone):
        where = place(drone.position[:2], frame)
        wrong.append(f"last at {where.get('degrees', where['bearing'])}")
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
