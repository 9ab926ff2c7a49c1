"""How the soak drew the missions that once failed, which test_soak.py pins by their seeds."""

import random
from itertools import pairwise
from math import inf, tau
from typing import NamedTuple

from walks import polar, random_walk, through

from lifeline_ros.sim.faults import parse_fault
from lifeline_ros.sim.scenario import Scenario

REPAIR_S, REJOIN_S = 240, 10
GROUNDS = "hill", "ridge", "gorge"
RANGES = 100, 200, 200, 200, 300, 500, 1000, 2000
FARTHEST_M = 4000
STRATEGIES = "homeward", "paper"


class Case(NamedTuple):
    settings: dict
    scenario: Scenario
    longest_outage: float
    """What the documented limits allow for this mixture."""


def draw_fault(rng, duration, roles, batteries):
    """A fault, and whether the documented limits let it break the line."""
    who, at = rng.randrange(roles), f"@{rng.uniform(0, duration):.0f}"
    brief, long = rng.choice((3, 10, 30, 60)), rng.choice((75, 100, 160, 250, 400, 1500))
    return rng.choice(
        [
            (f"crash:{who}{at}", True),
            (f"silence:{who}{at}+{brief}", False),
            (f"silence:{rng.choice(('all', 'base'))}{at}+{brief}", False),
            (f"silence:{rng.choice((who, who, 'all', 'base'))}{at}+{long}", True),
            (f"restart:{who}{at}+{rng.choice((1, 5, 30))}", False),
            (f"restart:{who}{at}+{long}", True),
            (f"restart:{rng.choice(('base', 'monitor'))}{at}+{rng.choice((1, 5, 30))}", False),
            (f"clock:{who}{at}+{brief}={rng.choice((-15, -2.5, 2.5, 15))}", False),
            (f"clock:{who}{at}+1000={rng.choice((-0.05, 0.05))}", False),
            (f"gust:{who}{at}+{brief}={rng.choice((3, 5))}", False),
            (f"no_take_off{at}+{long}", batteries),
            (f"fix_stop{at}+{long}", False),
            (f"fix_jump{at}+{brief}={rng.choice((50, 5000))}", False),
            (f"garbage{at}+{brief}", False),
            (f"takeover:{who}{at}+{brief}", False),
            (f"takeover:{who}{at}+{rng.choice((long, 100_000))}", True),
            (f"stall:{who}{at}+{rng.choice((2, 5, 30))}", False),
            (f"gnss_jump:{who}{at}={rng.choice((5, 20))}", True),
            (f"gnss_loss:{who}{at}+{rng.choice((3, 20, 60))}", True),
            *[(f"drain:{who}{at}={rng.choice((1.3, 2, 4.5))}", True)] * batteries,
        ]
    )


def draw_case(seed, *, mountains=False):
    rng = random.Random(seed)
    kinds = mixture, lost_drones, mixture, cut_off, mixture, lost_drones, mixture, over_the_base
    rare = {10: swinging_line, 16: closing_a_gap}
    case = rare.get(seed % 20, kinds[seed % len(kinds)])(rng, seed)
    if not mountains:
        return case
    # The ground has one strategy and one chain of its own, and lengthens every repair.
    settings = {k: v for k, v in case.settings.items() if k not in ("strategy", "redundancy")}
    settings["terrain"] = f"generated:{rng.choice(GROUNDS)}:{rng.randrange(1, 10**6)}"
    for key in settings.keys() & {"radio_range", "geofence_radius"}:
        settings[key] = max(settings[key], 150)  # Less is refused over terrain.
    if settings["relays"] > 50:
        settings["mast"] = 10  # The start is refused if the ground hides a pad.
    crashes = any(fault.kind == "crash" for fault in case.scenario.faults)
    return Case(settings, case.scenario, inf if crashes else case.longest_outage)


def cut_off(rng, seed):
    """Several drones lose their radios, for longer than `abandon`, and fly home blind."""
    radio_range, heading = rng.choice((100, 200, 200, 500)), rng.uniform(0, tau)
    far = radio_range * rng.uniform(1.3, 3.5)
    track = through([polar(far, heading)], rng.choice((2, 1.3)), 600)
    settings = {"radio_range": radio_range, "relays": rng.choice((4, 8))}
    settings |= {"strategy": rng.choice(STRATEGIES), "radio_loss": rng.choice((0, 0, 0, 0.3))}
    if rng.random() < 0.25:
        settings |= {"endurance": rng.choice((900, 1500)), "relays": 12}
    first = rng.uniform(0.5, 1) * (track.duration - 600)
    victims = rng.sample([0, 1, 2, 3, 4, "base", "all"], rng.choice((2, 3, 4)))
    faults = tuple(
        parse_fault(f"silence:{who}@{first + rng.uniform(0, 120):.0f}+{length}")
        for who, length in zip(victims, rng.choices((320, 400, 600, 2000), k=4), strict=False)
    )
    return Case(settings, Scenario(track=track, seed=seed, faults=faults), inf)


def over_the_base(rng, seed):
    """Drones stop, unheard or held by a pilot, where the others launch and land."""
    radio_range = rng.choice((100, 200))
    points = [polar(radio_range * rng.uniform(0, 2.5), rng.uniform(0, tau)) for _ in range(2)]
    track = through([polar(rng.uniform(1, 25), rng.uniform(0, tau)), *points], 2, 60)
    settings = {"radio_range": radio_range, "relays": rng.choice((3, 6))}
    settings["strategy"] = rng.choice(STRATEGIES)
    faults = []
    for who in range(rng.choice((1, 2, 3))):
        kind, length = rng.choice(("silence", "restart", "takeover")), rng.choice((90, 400, 2000))
        at = rng.uniform(0, 80) + who * rng.uniform(0, radio_range)
        faults.append(parse_fault(f"{kind}:{who}@{at:.0f}+{length}"))
    return Case(settings, Scenario(track=track, seed=seed, faults=tuple(faults)), inf)


def lost_drones(rng, seed):
    """A short line that is pulled back and forth over the places where drones were given up."""
    radio_range, heading = rng.choice((100, 200)), rng.uniform(0, tau)
    far = radio_range * rng.uniform(1.3, 2.6)
    turns = [
        polar(far * rng.uniform(-0.4, 1), heading + rng.choice((0, 0, rng.uniform(-0.2, 0.2))))
        for _ in range(rng.choice((0, 1, 3)))
    ]
    track = through([polar(far, heading), *turns], rng.choice((2, 1.3)), rng.choice((0, 100, 250)))
    settings = {"radio_range": radio_range, "relays": rng.choice((3, 5, 7))}
    settings |= {"strategy": rng.choice(STRATEGIES), "radio_loss": rng.choice((0, 0, 0, 0.3))}
    if radio_range > 100 and rng.random() < 0.2:
        settings |= {"redundancy": 2, "relays": 10}
    faults = []
    for _ in range(rng.choice((1, 1, 2))):
        kind = rng.choice(("crash", "crash", "silence", "restart"))
        length = "" if kind == "crash" else f"+{rng.choice((60, 90, 150))}"
        at = rng.uniform(far / 4, track.duration + 60)
        faults.append(parse_fault(f"{kind}:{rng.randrange(4)}@{at:.0f}{length}"))
    return Case(settings, Scenario(track=track, seed=seed, faults=tuple(faults)), inf)


def closing_a_gap(rng, seed):
    """A second fault strikes while the line rushes towards a drone that it has given up."""
    radio_range = rng.choice((100, 200, 200, 500))
    far = radio_range * rng.uniform(2.2, 3.6)
    track = through([polar(far, rng.uniform(0, tau))], 2, 450)
    settings = {"radio_range": radio_range, "relays": 7, "radio_loss": rng.choice((0, 0.3))}
    lost, at = rng.choice((0, 0, 1)), far / 2 + rng.uniform(-40, 20)
    kind = rng.choice(("silence", "silence", "restart", "takeover", "stall"))
    length = 30 if kind == "stall" else rng.choice((20, 90, 600))
    faults = (
        rng.choice((f"crash:{lost}@{at:.0f}", f"silence:{lost}@{at:.0f}+2000")),
        f"{kind}:{lost + rng.choice((1, 1, 2))}@{at + rng.uniform(75, 115):.0f}+{length}",
    )
    scenario = Scenario(track=track, seed=seed, faults=tuple(map(parse_fault, faults)))
    return Case(settings, scenario, inf)


def swinging_line(rng, seed):
    """Reliefs must find their airframes while the team circles the base, in and out."""
    radio_range, hops, heading = rng.choice((100, 200)), rng.choice((3, 5, 7)), rng.uniform(0, tau)
    points = []
    for _ in range(40):
        share = rng.choice((1, 1, rng.uniform(0.3, 1)))
        points.append(polar(0.9 * radio_range * hops * share, heading))
        heading += rng.uniform(0, 0.3)
    settings = {"radio_range": radio_range, "relays": 5 * hops + 4, "endurance": 900}
    settings |= {"strategy": rng.choice(STRATEGIES), "radio_loss": rng.choice((0, 0, 0, 0.3))}
    track = through(points, rng.choice((2, 1.2)))
    return Case(settings, Scenario(track=track, seed=seed, commands=((2000, "recall"),)), 0.0)


def mixture(rng, seed):
    """Any faults and orders, on a random walk."""
    radio_range, hops = rng.choice(RANGES), rng.choice((1, 2, 3, 3, 5))
    settings = {"radio_range": radio_range, "strategy": rng.choice(STRATEGIES)}
    settings["relays"] = rng.choice((hops, hops + 3, 2 * hops + 3))
    if radio_range > 100 and rng.random() < 0.15:
        settings |= {"redundancy": 2, "relays": 2 * settings["relays"]}
    if rng.random() < 0.4:
        settings |= {"radio_loss": rng.choice((0.1, 0.3)), "radio_late": 0.1, "radio_doubled": 0.1}
    size = min(0.9 * radio_range * hops, FARTHEST_M)
    if rng.random() < 0.15:
        settings["geofence_radius"] = max(0.7 * size, 60)
    if batteries := rng.random() < 0.3:
        endurance, factor = rng.choice(((1500, 2), (900, 3)))
        settings |= {"endurance": endurance, "relays": factor * settings["relays"] + 2}
    track = random_walk(rng, size, rng.choice((900, 1800, 3600)))
    count = rng.choice((0, 1, 3, 6))
    drawn = [draw_fault(rng, track.duration, hops + 2, batteries) for _ in range(count)]
    # Brief faults that follow each other closely add up to a long one.
    starts = sorted(parse_fault(spec).start for spec, _ in drawn)
    crowded = any(b - a < 100 for a, b in pairwise(starts))
    commands = []
    if rng.random() < 0.2:
        commands = [(at := rng.uniform(0, track.duration), "hold"), (at + 100, "resume")]
    if rng.random() < 0.1:
        commands.append((rng.uniform(0, track.duration), rng.choice(("recall", "land"))))
    airframes = range(settings["relays"] + 1)
    for _ in range(rng.choice((0, 0, 0, 1, 2))):
        commands.append((rng.uniform(0, track.duration), f"send_home:{rng.choice(airframes)}"))
    faults = tuple(parse_fault(spec) for spec, _ in drawn)
    for fault in faults:
        if fault.kind == "gnss_loss" and rng.random() < 0.7:
            commands += [(fault.end + 10, f"give_back:{airframe}") for airframe in airframes]
    # A vehicle that is stopped a step short of its commitment may part a link until it is back.
    stopped = (f.end - f.start + REJOIN_S for f in faults if f.kind in ("stall", "takeover"))
    allowed = inf if crowded or any(breaks for _, breaks in drawn) else max(stopped, default=0.0)
    relay_crash = len(drawn) == 1 and drawn[0][0].startswith("crash") and drawn[0][0][6] != "0"
    if relay_crash and settings.get("redundancy") == 2 and not batteries:
        allowed = 0.0
    elif relay_crash and radio_range <= 1000 and settings["relays"] == 2 * hops + 3:
        allowed = allowed if "radio_loss" in settings else REPAIR_S
    scenario = Scenario(track=track, seed=seed, faults=faults, commands=tuple(commands))
    return Case(settings, scenario, allowed)
