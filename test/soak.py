"""Seeded mixtures of faults on random walks. `make soak SOAK="--hours 1000"`."""

import argparse
import sys
import tempfile
import traceback
from collections import Counter
from dataclasses import replace
from functools import partial
from math import inf
from multiprocessing import Pool
from pathlib import Path

from soak_cases import GROUNDS, REAL_GROUND, RUN, draw_case, has_real_ground
from soak_flight import Flight
from walks import write_csv

FEATURES = "map_error", "tree_height", "batteries", "follow"


def fly_seed(seed, ground):
    """The seed, what went wrong, and what the mission adds to the totals."""
    case = draw_case(seed, ground)
    counts = Counter(("drawn", fault.kind) for fault in case.aimed)
    counts.update(["missions", ("ground", case.ground)])
    try:
        flight = Flight(case).run()
        problems = flight.problems()
    except Exception:
        return seed, [traceback.format_exc()], counts
    counts["hours"] = flight.summary["mission_s"] / 3600
    counts["bounded"] = int(flight.bounds.longest_s < inf)
    counts["strict"] = int(not flight.bounds.windows)
    counts["slow crew"] = int(case.crew_s is not None)
    counts["clearings"] = flight.clearing.bounded
    counts.update(("with", name) for name in FEATURES if case.settings.get(name))
    counts["with", "route"] = int(bool(case.scenario.route))
    counts.update(("struck", fault.kind) for fault in flight.struck)
    counts.update(("harm", harm["kind"]) for harm in flight.summary["harm"])
    return seed, problems, counts


def soak(first, hours, ground, jobs):
    totals = Counter()
    with Pool(jobs) as pool:
        seeds = range(first, first + int(20 * hours) + 1)
        for seed, problems, counts in pool.imap(partial(fly_seed, ground=ground), seeds, RUN):
            totals.update(counts)
            if problems:
                totals["failed"] += 1
                again = f"--repeat {seed}" + f" --ground {ground}" * bool(ground)
                print(f'make soak SOAK="{again}"  # {"; ".join(problems)}', flush=True)
            if totals["missions"] % 100 == 0:
                so_far = f"{totals['hours']:.0f} h, {totals['missions']} missions"
                print(f"{so_far}, {totals['failed']} failed", flush=True)
            if totals["hours"] >= hours:
                break
    print_totals(totals, first)
    return bool(totals["failed"])


def print_totals(totals, first):
    def group(name):
        return {key[1]: n for key, n in totals.items() if key[0] == name}

    def listed(counts):
        return ", ".join(f"{kind} {n}" for kind, n in sorted(counts.items())) or "none"

    missions, drawn, struck = totals["missions"], group("drawn"), group("struck")
    print(f"{totals['hours']:.0f} simulated hours, seeds {first} to {first + missions - 1}")
    print(f"ground: {listed(group('ground'))}; slow or absent crew: {totals['slow crew']}")
    print(
        f"{totals['bounded'] / missions:.1%} of missions had a bound on every outage, and "
        f"{totals['strict'] / missions:.1%} allowed no broken sample"
    )
    print(f"missions with: {listed(group('with'))}")
    print(f"{totals['clearings']} clearings of the air were held to a time, and kept it")
    by_kind = listed({kind: f"{struck.get(kind, 0)}/{n}" for kind, n in drawn.items()})
    print(f"{sum(struck.values())} of {sum(drawn.values())} faults struck: {by_kind}")
    print(f"harm, within the stated limits or not: {listed(group('harm'))}")
    print(f"{missions} missions: {missions - totals['failed']} passed, {totals['failed']} failed")


def repeat(seed, ground):
    case = draw_case(seed, ground)
    flight = Flight(case, lambda event: print(f"{event.time:8.0f} s  {event.text}"))
    try:
        flight.run()
    finally:
        print(f"\n{case.family}, over {case.ground} ground:\n{command_line(flight)}")
    if case.crew_s:
        changes = ", ".join(f"{a} at {time:.0f} s" for time, a in flight.battery_changes)
        print(f"That leaves out the batteries that the crew changed, by airframe: {changes or 0}")
    print("The line may be broken" if flight.bounds.windows else "The line must never break.")
    for window in flight.bounds.windows:
        print(f"  {window}")
    keys = "ended", "longest_outage_s", "min_clearance_m", "team_linked_share", "harm"
    print(", ".join(f"{key} {flight.summary[key]}" for key in keys))
    print("\n".join(problems := flight.problems()) or "passed")
    return bool(problems)


def command_line(flight):
    """The same mission for `lifeline simulate`, with its walk and route in temporary files."""
    scenario = flight.world.scenario
    folder = Path(tempfile.mkdtemp(prefix="soak-"))
    track = write_csv(scenario.track, folder / "walk.csv")
    words = [f"lifeline simulate --track {track} --seed {scenario.seed}"]
    if scenario.route:
        route = replace(scenario.track, points=scenario.route)
        words.append(f"--set route={write_csv(route, folder / 'route.csv')}")
    for key, value in flight.case.settings.items():
        words.append(f"--set {key}={'null' if value is None else value}")
    words += [f"--fault {fault.spec}" for fault in scenario.faults]
    words += [f"--command {command}@{time:g}" for time, command in scenario.commands]
    return " ".join(words)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--hours", type=float, default=100, help="simulated hours to fly")
    add("--first", type=int, default=0, help="the first seed")
    add("--repeat", type=int, metavar="SEED", help="one mission, with its events and its bound")
    add("--jobs", type=int, default=None)
    add("--ground", choices=GROUNDS, help="only this ground (default: 80%%, 10%% and 10%%)")
    args = parser.parse_args()
    if args.ground in (None, "real") and not has_real_ground():
        if args.ground:
            parser.error(f"there is no real ground in {REAL_GROUND}")
        print(f"There is no real ground in {REAL_GROUND}: its seeds fly over generated hills.")
    if args.repeat is not None:
        return repeat(args.repeat, args.ground)
    return soak(args.first, args.hours, args.ground, args.jobs)


if __name__ == "__main__":
    sys.exit(main())
