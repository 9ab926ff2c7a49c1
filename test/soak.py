"""Seeded mixtures of faults on random walks. `make soak SOAK="--hours 1000"`."""

import argparse
import random
import sys
import traceback
from collections import Counter
from itertools import pairwise
from math import hypot, inf, tau
from multiprocessing import Pool
from typing import NamedTuple

from walks import polar, random_walk, through

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.faults import parse_fault
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.summary import summarise

REPAIR_S = 180
STRATEGIES = "homeward", "paper"


class Case(NamedTuple):
    settings: dict
    scenario: Scenario
    longest_outage: float
    """What the documented limits allow for this mixture."""


def draw_fault(rng, duration, roles, batteries):
    """A fault, and whether the documented limits let it break the line."""
    who, at = rng.randrange(roles), f"@{rng.uniform(0, duration):.0f}"
    brief, long = rng.choice((3, 10, 30, 60)), rng.choice((75, 100, 160, 250))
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
        ]
    )


def draw_case(seed):
    kind = swinging_line if seed % 20 == 10 else lost_drones if seed % 2 else mixture
    return kind(random.Random(seed), seed)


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
    radio_range, hops = rng.choice((100, 200, 200, 200, 300)), rng.choice((1, 2, 3, 3, 5))
    settings = {"radio_range": radio_range, "strategy": rng.choice(STRATEGIES)}
    settings["relays"] = rng.choice((hops, hops + 3, 2 * hops + 3))
    if radio_range > 100 and rng.random() < 0.15:
        settings |= {"redundancy": 2, "relays": 2 * settings["relays"]}
    if rng.random() < 0.4:
        settings |= {"radio_loss": rng.choice((0.1, 0.3)), "radio_late": 0.1, "radio_doubled": 0.1}
    size = 0.9 * radio_range * hops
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
    allowed = inf if crowded or any(breaks for _, breaks in drawn) else 0.0
    relay_crash = len(drawn) == 1 and drawn[0][0].startswith("crash") and drawn[0][0][6] != "0"
    if relay_crash and settings.get("redundancy") == 2 and not batteries:
        allowed = 0.0
    elif relay_crash and radio_range <= 200 and settings["relays"] == 2 * hops + 3:
        allowed = allowed if "radio_loss" in settings else REPAIR_S
    faults = tuple(parse_fault(spec) for spec, _ in drawn)
    scenario = Scenario(track=track, seed=seed, faults=faults, commands=tuple(commands))
    return Case(settings, scenario, allowed)


def fly(seed, listener=None):
    """The seed, the hours flown, whether the line had to hold, and what went wrong."""
    case = draw_case(seed)
    rules, launched, farthest = Rules(Settings(**case.settings)), Counter(), 0.0

    def on_event(event):
        if event.kind == "launch":
            launched[event.text.split()[1]] += 1
        if listener:
            listener(event)

    def on_tick(world):
        nonlocal farthest
        farthest = max([farthest, *(hypot(*row.position[:2]) for row in world.rows)])

    try:
        result = summarise(Mission(rules, case.scenario, on_event).run(on_tick), [])
    except Exception:
        return seed, 0.0, False, [traceback.format_exc()]
    s = rules.settings
    fence = (s.geofence_radius or inf) + max(
        (fault.amount for fault in case.scenario.faults if fault.kind == "gust"), default=0
    )
    # A vehicle whose process is down hovers, and only its autopilot watches the battery.
    down = sum(f.end - f.start for f in case.scenario.faults if f.kind == "restart")
    longest = (s.endurance or inf) + max(0, down - s.reserve / 2)
    failures = {
        f"clearance {result['min_clearance_m']} m": (result["min_clearance_m"] or 9) < 2,
        f"outage {result['longest_outage_s']} s": result["longest_outage_s"] > case.longest_outage,
        f"broke {result['broken_invariants']}": result["broken_invariants"],
        f"{result['airborne_at_end']} aloft at the end": result["airborne_at_end"],
        f"flight of {result['longest_flight_s']} s": result["longest_flight_s"] > longest,
        "an identifier launched twice": max(launched.values(), default=0) > 1,
        f"{farthest:.0f} m out, past the geofence": farthest > fence,
    }
    problems = [text for text, failed in failures.items() if failed]
    return seed, result["mission_s"] / 3600, case.longest_outage == 0, problems


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=100, help="simulated hours to fly")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--repeat", type=int, metavar="SEED", help="one mission, with its events")
    parser.add_argument("--jobs", type=int, default=None)
    args = parser.parse_args()
    if args.repeat is not None:
        case = draw_case(args.repeat)
        print(case.settings, [f.spec for f in case.scenario.faults], case.scenario.commands)
        problems = fly(args.repeat, lambda e: print(f"{e.time:8.0f} s  {e.text}"))[-1]
        print("\n".join(problems) or "passed")
        return bool(problems)
    hours = missions = strict = failed = 0
    with Pool(args.jobs) as pool:
        seeds = range(args.first, args.first + int(20 * args.hours) + 1)
        for seed, flown, must_hold, problems in pool.imap(fly, seeds):
            hours, missions, strict = hours + flown, missions + 1, strict + must_hold
            if problems:
                failed += 1
                print(f'make soak SOAK="--repeat {seed}"  # {"; ".join(problems)}', flush=True)
            if missions % 100 == 0:
                print(f"{hours:.0f} h, {missions} missions, {failed} failed", flush=True)
            if hours >= args.hours:
                break
    print(f"{hours:.0f} simulated hours, {missions} missions, {strict} allowed no broken sample")
    print(f"{missions - failed} passed, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
