"""Seeded mixtures of faults on random walks. `make soak SOAK="--hours 1000"`."""

import argparse
import sys
import traceback
from collections import Counter
from functools import partial
from math import hypot, inf
from multiprocessing import Pool

from soak_cases import draw_case

from lifeline_ros.core.messages.beacon import Trouble
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.heights import Heights
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.summary import summarise
from lifeline_ros.terrain.airspace import rules_for


def fly_seed(seed, *, mountains=False):
    """The seed, the hours flown, whether the line had to hold, and what went wrong."""
    case = draw_case(seed, mountains=mountains)
    hours, problems = fly(case)
    return seed, hours, case.longest_outage == 0, problems


def is_overridden(world, row):
    trouble = world.latest[row.airframe].trouble
    return trouble and trouble & Trouble.OVERRIDDEN


def fly(case, listener=None):
    rules = rules_for(Settings(**case.settings))
    launched, overridden, farthest = Counter(), Counter(), 0.0
    s, faults = rules.settings, case.scenario.faults
    # A failsafe descent drifts with the wind, perhaps into a slope. The others are judged as ever.
    drifts = s.terrain and any(f.kind == "gnss_loss" for f in faults)
    heights, drifted = Heights(rules.hills.terrain, s) if drifts else None, set()

    def on_event(event):
        if event.kind == "launch":
            launched[event.text.split()[1]] += 1
        if listener:
            listener(event)

    def on_tick(world):
        nonlocal farthest
        overridden.update(row.airframe for row in world.rows if is_overridden(world, row))
        farthest = max([farthest, *(hypot(*row.position[:2]) for row in world.rows)])
        if heights:
            drifted.update(world.mishaps.victims("gnss_loss"))
            drifted.intersection_update(row.airframe for row in world.rows)
            heights.sample([row for row in world.rows if row.airframe not in drifted])

    try:
        world = Mission(rules, case.scenario, on_event).run(on_tick)
        result = summarise(world, [])
    except Exception:
        return 0.0, [traceback.format_exc()]
    # The limits that docs/faults.md states: a drone is not where it believes, or nothing steers it.
    broken = result["broken_invariants"]
    if heights:
        broken = [name for name in broken if name not in world.judge.heights.broken]
        broken += heights.broken
    fence = s.geofence_radius or inf
    fence += sum(f.amount for f in faults if f.kind in ("gust", "gnss_jump"))
    fence += sum(s.wind * (f.end - f.start) for f in faults if f.kind == "gnss_loss")
    unsteered = sum(f.end - f.start for f in faults if f.kind in ("restart", "stall"))
    unsteered += s.tick * max(overridden.values(), default=0)
    longest = (s.endurance or inf) + max(0, unsteered - s.reserve / 2)
    aloft = [row.airframe for row in world.rows if not is_overridden(world, row)]
    failures = {
        f"clearance {result['min_clearance_m']} m": (result["min_clearance_m"] or 9) < 2,
        f"outage {result['longest_outage_s']} s": result["longest_outage_s"] > case.longest_outage,
        f"broke {broken}": broken,
        f"{aloft} aloft at the end": aloft,
        "it did not end by itself": result["ended"] == "stuck",
        f"flight of {result['longest_flight_s']} s": result["longest_flight_s"] > longest,
        "an identifier launched twice": max(launched.values(), default=0) > 1,
        f"{farthest:.0f} m out, past the geofence": farthest > fence,
    }
    return result["mission_s"] / 3600, [text for text, failed in failures.items() if failed]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=100, help="simulated hours to fly")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--repeat", type=int, metavar="SEED", help="one mission, with its events")
    parser.add_argument("--jobs", type=int, default=None)
    parser.add_argument("--mountains", action="store_true", help="hills, ridges and gorges")
    args = parser.parse_args()
    run, ground = partial(fly_seed, mountains=args.mountains), " --mountains" * args.mountains
    if args.repeat is not None:
        case = draw_case(args.repeat, mountains=args.mountains)
        print(case.settings, [f.spec for f in case.scenario.faults], case.scenario.commands)
        problems = fly(case, lambda e: print(f"{e.time:8.0f} s  {e.text}"))[-1]
        print("\n".join(problems) or "passed")
        return bool(problems)
    hours = missions = strict = failed = 0
    with Pool(args.jobs) as pool:
        seeds = range(args.first, args.first + int(20 * args.hours) + 1)
        for seed, flown, must_hold, problems in pool.imap(run, seeds):
            hours, missions, strict = hours + flown, missions + 1, strict + must_hold
            if problems:
                failed += 1
                again = f'make soak SOAK="--repeat {seed}{ground}"'
                print(f"{again}  # {'; '.join(problems)}", flush=True)
            if missions % 100 == 0:
                print(f"{hours:.0f} h, {missions} missions, {failed} failed", flush=True)
            if hours >= args.hours:
                break
    print(f"{hours:.0f} simulated hours, {missions} missions, {strict} allowed no broken sample")
    print(f"{missions - failed} passed, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
