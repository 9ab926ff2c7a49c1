"""What the soak draws from a seed: ground, air, settings, a walk, packs, faults and orders."""

import random
from math import inf, tau
from pathlib import Path
from typing import NamedTuple

from walks import polar, random_walk, through

from lifeline_ros.sim.faults import parse_fault
from lifeline_ros.sim.scenario import Scenario

GROUNDS = "flat", "generated", "real"
REAL_GROUND = Path(__file__).resolve().parents[2] / "shared" / "terrain"
SITES = (
    ("alps.tif", 47.484481, 10.975690),
    ("pfalz.tif", 49.196289, 7.968284),
)
"""An elevation file, and the latitude and longitude of a base on it."""
RUN = 5
"""So many seeds in a row share their ground and radio range, and so the cached airspace."""
RANGES = 100, 200, 200, 200, 300, 500, 1000, 2000
TERRAIN_RANGES = 150, 200, 300, 500, 1000
LOSSES = 0, 0, 0, 0, 0, 0, 0.1, 0.3, 0.3, 0.45, 0.6
CREWS = None, None, 300, 900, inf
FOREST_RANGES = 500, 1000, 2000
MAP_ERRORS = 0, 0, 2, 4
"""Metres. docs/terrain.md says how much the default heights tolerate."""
WINDS = 0, 2, 4, 4, 4, 6
COVER_WITHIN_M = 8000
"""Cover lays a grid over all that the fleet could reach, which is slow to build for a long line."""
FARTHEST_M = 4000
STRATEGIES = "homeward", "paper"


class Case(NamedTuple):
    settings: dict
    scenario: Scenario
    aimed: tuple = ()
    """Faults that wait until they can strike. Their `who` counts along the line, from its end."""
    crew_s: float | None = None
    """What the crew takes over each battery, one at a time. None leaves it to `battery_swap`."""
    family: str = ""
    ground: str = "flat"


def draw_case(seed, ground=None):
    """Unless `ground` says which, a tenth of the seeds get generated hills, and a tenth real."""
    run = seed // RUN
    ground = ground or {8: "generated", 9: "real"}.get(run % 10, "flat")
    if ground == "real" and not has_real_ground():
        ground = "generated"
    rng, site = random.Random(seed), draw_site(random.Random(f"site {run}"), ground)
    family = rng.choices(list(FAMILIES), FAMILIES.values())[0]
    settings, track, faults, commands = family(rng, site.get("radio_range"))
    settings |= site
    if loss := rng.choice(LOSSES):
        settings["radio_loss"] = loss
        if rng.random() < 0.6:
            settings |= {"radio_late": 0.1, "radio_doubled": 0.1}
    reach = (settings["relays"] + 1) * settings["radio_range"]
    if rng.random() < 0.3 and reach <= COVER_WITHIN_M:
        settings["follow"] = "cover"
    if ground == "flat" and not {"tree_height", "follow"} & settings.keys():
        settings["strategy"] = rng.choice(STRATEGIES)
    else:
        settings.pop("redundancy", None)  # The rule for terrain has one strategy and one chain.
        if "geofence_radius" in settings:
            settings["geofence_radius"] = max(settings["geofence_radius"], 150)
    if crew_s := "endurance" in settings and rng.choice(CREWS):
        settings["battery_swap"] = None
    settings |= draw_packs(rng, settings) | {"wind": rng.choice(WINDS)}
    if ground != "flat":
        settings["map_error"] = rng.choice(MAP_ERRORS)
    faults = [*faults, *draw_rising_wind(rng, track.duration)]
    commands = [*commands, *draw_clearing(rng, track.duration), *draw_voice_calls(rng, track)]
    route = draw_route(rng, track)
    scenario = Scenario(track=track, seed=seed, commands=tuple(commands), route=route)
    aimed = tuple(map(parse_fault, faults))
    return Case(settings, scenario, aimed, crew_s or None, family.__name__, ground)


def has_real_ground():
    return all((REAL_GROUND / name).exists() for name, _, _ in SITES)


def draw_packs(rng, settings):
    if "endurance" not in settings or rng.random() < 0.6:
        return {}
    airframes = settings["relays"] + 1
    packs = {"batteries": airframes + rng.choice((0, 2, airframes, 30))}
    if rng.random() < 0.7:
        packs["charge_time"] = rng.choice((900, 3600))
        packs["chargers"] = rng.choice((None, 1, 4))
    return packs


def draw_rising_wind(rng, duration):
    """Up to more than the fleet will fly in, but less than `max_speed`, which blows it away."""
    if rng.random() > 0.12:
        return []
    at, length = rng.uniform(0, duration), rng.choice((120, 600, 3000))
    return [f"wind@{at:.0f}+{length}={rng.choice((7, 8, 10))}"]


def draw_clearing(rng, duration):
    """The operator may resume before all are down, after it, or never."""
    if rng.random() > 0.12:
        return []
    at, wait = rng.randrange(round(duration)), rng.choice((20, 90, 400, 900, None))
    return [(at, "clear"), *([(at + wait, "resume")] if wait else [])]


def draw_route(rng, track):
    """The team keeps to its plan, or walks beside it, or goes quite another way."""
    if rng.random() > 0.25:
        return ()
    east, north = polar(rng.choice((0, 0, 60)), rng.uniform(0, tau))
    mirror = rng.choice((1, 1, 1, -1))
    return tuple((mirror * x + east, y + north) for x, y in track.points)


def draw_voice_calls(rng, track):
    """The operator says where the team is, which may be far from the truth."""
    calls = []
    for _ in range(rng.choice((0, 0, 0, 0, 1, 2))):
        at, error = rng.randrange(round(track.duration)), rng.choice((0, 50, 1000))
        (x, y), (east, north) = track.position_at(at), polar(error, rng.uniform(0, tau))
        calls.append((at, f"team_at:{x + east:.0f},{y + north:.0f}"))
    return calls


def draw_site(rng, ground):
    site = draw_ground(rng, ground)
    if rng.random() < (0.06 if ground == "flat" else 0.25):
        site |= {"tree_height": rng.choice((10, 20, 30)), "radio_range": rng.choice(FOREST_RANGES)}
    return site


def draw_ground(rng, ground):
    if ground == "flat":
        return {}
    # The start is refused if the ground hides a pad, and a large fleet has many.
    site = {"radio_range": rng.choice(TERRAIN_RANGES), "mast": 10}
    if ground == "generated":
        shape = rng.choice(("hill", "ridge", "gorge"))
        return site | {"terrain": f"generated:{shape}:{rng.randrange(1, 10**6)}"}
    name, latitude, longitude = rng.choice(SITES)
    place = {"base_latitude": latitude, "base_longitude": longitude}
    return site | place | {"terrain": str(REAL_GROUND / name)}


def draw_fault(rng, duration, batteries):
    who, at = rng.choice((0, 0, 1, 2, 3, 4, 5)), f"@{rng.uniform(0, duration):.0f}"
    brief, long = rng.choice((3, 10, 30, 60)), rng.choice((75, 100, 160, 250, 400, 1500))
    return rng.choice(
        [
            f"crash:{who}{at}",
            f"silence:{who}{at}+{brief}",
            f"silence:{rng.choice(('all', 'base'))}{at}+{brief}",
            f"silence:{rng.choice((who, who, 'all', 'base'))}{at}+{long}",
            f"restart:{who}{at}+{rng.choice((1, 5, 30))}",
            f"restart:{rng.choice((who, who, who, 'base'))}{at}+{long}",
            f"restart:{rng.choice(('base', 'monitor'))}{at}+{rng.choice((1, 5, 30))}",
            f"clock:{who}{at}+{brief}={rng.choice((-15, -2.5, 2.5, 15))}",
            f"clock:{who}{at}+1000={rng.choice((-0.05, 0.05))}",
            f"gust:{who}{at}+{brief}={rng.choice((3, 5))}",
            f"no_take_off{at}+{long}",
            f"fix_stop{at}+{long}",
            f"fix_jump{at}+{brief}={rng.choice((50, 5000))}",
            f"garbage{at}+{brief}",
            f"takeover:{who}{at}+{brief}",
            f"takeover:{who}{at}+{rng.choice((long, 100_000))}",
            f"stall:{who}{at}+{rng.choice((2, 5, 30))}",
            f"gnss_jump:{who}{at}={rng.choice((5, 20))}",
            f"gnss_loss:{who}{at}+{rng.choice((3, 20, 60))}",
            *[f"drain:{who}{at}={rng.choice((1.3, 2, 4.5))}"] * batteries,
        ]
    )


def cut_off(rng, radio_range):
    """Several drones lose their radios, for longer than `abandon`, and fly home blind."""
    radio_range = radio_range or rng.choice((100, 200, 200, 500))
    far = min(radio_range * rng.uniform(1.3, 3.5), FARTHEST_M / 2)
    track = through([polar(far, rng.uniform(0, tau))], rng.choice((2, 1.3)), 600)
    settings = {"radio_range": radio_range, "relays": rng.choice((4, 8))}
    if rng.random() < 0.25:
        settings |= {"endurance": rng.choice((900, 1500)), "relays": 12}
    first = rng.uniform(0.5, 1) * (track.duration - 600)
    faults = [
        f"silence:{who}@{first + rng.uniform(0, 120):.0f}+{rng.choice((320, 400, 600, 2000))}"
        for who in rng.sample([0, 1, 2, 3, 4, "base", "all"], rng.choice((2, 3, 4)))
    ]
    return settings, track, faults, []


def over_the_base(rng, radio_range):
    """Drones stop, unheard or held by a pilot, where the others launch and land."""
    radio_range = radio_range or rng.choice((100, 200))
    points = [polar(radio_range * rng.uniform(0, 2.5), rng.uniform(0, tau)) for _ in range(2)]
    track = through([polar(rng.uniform(1, 25), rng.uniform(0, tau)), *points], 2, 60)
    faults = []
    for who in range(rng.choice((1, 2, 3))):
        kind, length = rng.choice(("silence", "restart", "takeover")), rng.choice((90, 400, 2000))
        at = min(rng.uniform(0, 80) + who * rng.uniform(0, radio_range), track.duration)
        faults.append(f"{kind}:{who}@{at:.0f}+{length}")
    return {"radio_range": radio_range, "relays": rng.choice((3, 6))}, track, faults, []


def lost_drones(rng, radio_range):
    """A short line that is pulled back and forth over the places where drones were given up."""
    radio_range, heading = radio_range or rng.choice((100, 200)), rng.uniform(0, tau)
    far = radio_range * rng.uniform(1.3, 2.6)
    turns = [
        polar(far * rng.uniform(-0.4, 1), heading + rng.choice((0, 0, rng.uniform(-0.2, 0.2))))
        for _ in range(rng.choice((0, 1, 3)))
    ]
    track = through([polar(far, heading), *turns], rng.choice((2, 1.3)), rng.choice((0, 100, 250)))
    settings = {"radio_range": radio_range, "relays": rng.choice((3, 5, 7))}
    if radio_range > 100 and rng.random() < 0.2:
        settings |= {"redundancy": 2, "relays": 10}
    faults = []
    for _ in range(rng.choice((1, 1, 2))):
        kind = rng.choice(("crash", "crash", "silence", "restart"))
        length = "" if kind == "crash" else f"+{rng.choice((60, 90, 150))}"
        at = rng.uniform(far / 4, track.duration + 60)
        faults.append(f"{kind}:{rng.randrange(4)}@{at:.0f}{length}")
    return settings, track, faults, []


def closing_a_gap(rng, radio_range):
    """A second fault strikes while the line rushes towards a drone that it has given up."""
    radio_range = radio_range or rng.choice((100, 200, 200, 500))
    far = radio_range * rng.uniform(2.2, 3.6)
    track = through([polar(far, rng.uniform(0, tau))], 2, 450)
    lost, at = rng.choice((0, 0, 1)), far / 2 + rng.uniform(-40, 20)
    kind = rng.choice(("silence", "silence", "restart", "takeover", "stall"))
    length = 30 if kind == "stall" else rng.choice((20, 90, 600))
    first = rng.choice((f"crash:{lost}@{at:.0f}", f"silence:{lost}@{at:.0f}+2000"))
    # One that has crashed no longer counts along the line.
    who = lost + rng.choice((1, 1, 2)) - first.startswith("crash")
    second = f"{kind}:{who}@{at + rng.uniform(75, 115):.0f}+{length}"
    return {"radio_range": radio_range, "relays": 7}, track, [first, second], []


def swinging_line(rng, radio_range):
    """Reliefs must find their airframes while the team circles the base, in and out."""
    radio_range, hops = radio_range or rng.choice((100, 200)), rng.choice((3, 5, 7))
    points, heading = [], rng.uniform(0, tau)
    for _ in range(40):
        share = rng.choice((1, 1, rng.uniform(0.3, 1)))
        points.append(polar(min(0.9 * radio_range * hops, FARTHEST_M) * share, heading))
        heading += rng.uniform(0, 0.3)
    settings = {"radio_range": radio_range, "relays": 5 * hops + 4, "endurance": 900}
    return settings, through(points, rng.choice((2, 1.2))), [], [(2000, "recall")]


def small_unit(rng, radio_range):
    """A few airframes with long radios stay out for several batteries."""
    radio_range = radio_range or rng.choice((500, 1000, 2000))
    far = min(radio_range * rng.uniform(0.5, 2.5), FARTHEST_M / 2)
    track = through([polar(far, rng.uniform(0, tau))], 1.3, rng.choice((900, 2400)))
    settings = {"radio_range": radio_range, "relays": rng.randint(2, 7)}
    settings["endurance"] = rng.choice((900, 1500))
    faults = [draw_fault(rng, track.duration / 2, True) for _ in range(rng.choice((0, 0, 1)))]
    return settings, track, faults, []


def mixture(rng, radio_range):
    """Any faults and orders, on a random walk."""
    radio_range, hops = radio_range or rng.choice(RANGES), rng.choice((1, 2, 3, 3, 5))
    settings = {"radio_range": radio_range, "relays": rng.choice((hops, hops + 3, 2 * hops + 3))}
    if radio_range > 100 and rng.random() < 0.15:
        settings |= {"redundancy": 2, "relays": 2 * settings["relays"]}
    size = min(0.9 * radio_range * hops, FARTHEST_M)
    if rng.random() < 0.15:
        settings["geofence_radius"] = max(round(0.7 * size), 60)
    if batteries := rng.random() < 0.3:
        endurance, factor = rng.choice(((1500, 2), (900, 3)))
        settings |= {"endurance": endurance, "relays": factor * settings["relays"] + 2}
    track = random_walk(rng, size, rng.choice((900, 1800, 3600)))
    commands, duration, airframes = [], round(track.duration), range(settings["relays"] + 1)
    if rng.random() < 0.1:
        duration = rng.randint(1, duration)
        commands.append((duration, rng.choice(("recall", "land"))))
    if rng.random() < 0.2:
        commands += [(at := rng.randrange(duration), "hold"), (at + 100, "resume")]
    for _ in range(rng.choice((0, 0, 0, 1, 2))):
        commands.append((rng.randrange(duration), f"send_home:{rng.choice(airframes)}"))
    faults = [draw_fault(rng, duration, batteries) for _ in range(rng.choice((0, 1, 3, 6)))]
    for fault in map(parse_fault, faults):
        if fault.kind == "gnss_loss" and rng.random() < 0.7:
            commands += [(fault.end + 10, f"give_back:{airframe}") for airframe in airframes]
    return settings, track, faults, commands


FAMILIES = {
    mixture: 42,
    lost_drones: 20,
    cut_off: 10,
    over_the_base: 10,
    small_unit: 8,
    closing_a_gap: 6,
    swinging_line: 4,
}
"""Each kind of mission, and how many in a hundred are of it."""
