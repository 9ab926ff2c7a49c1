"""Speed and memory, each figure beside its baseline from the same run. `make bench`.

Give the names of some benchmarks to run only those: `make bench BENCH="simulate monitor"`.
"""

import importlib.util
import json
import math
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from missions import mission
from walks import out_and_back, through, write_csv

from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.tasks.in_line import InLine
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    Beacon,
    Claim,
    Grant,
    Holding,
    Mode,
    Order,
    Phase,
    Role,
    Tenure,
)
from lifeline_ros.core.monitor.machine import Monitor
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

HIKE = Path(__file__).parents[2] / "shared" / "tracks" / "garmin_gpsmap64s_alps.gpx"
TURNS, TICKS_A_TURN = 20, 4


def row(work, figure, baseline, target, met):
    print(
        f"{work:<46}{figure:<22}{baseline:<34}{target:<14}{'met' if met else 'MISSED'}", flush=True
    )


def lifeline(*arguments):
    """The summary, CPU seconds and peak megabytes of one command."""
    argv = [sys.executable, "-m", "lifeline_ros", *map(str, arguments), "--json"]
    with subprocess.Popen(argv, stdout=subprocess.PIPE) as process:
        summary = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    if not summary.get("held", True):
        raise SystemExit(f"the mission failed, so its figures mean nothing: {summary}")
    return summary, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def simulate(folder):
    track, name = HIKE, "the reference hike"
    if not HIKE.exists():
        walk = out_and_back(4000, speed=0.22)
        track, name = write_csv(walk, folder / "hike.csv"), "a ten-hour walk"
    summary, cpu, memory = lifeline("simulate", "--track", track, "--set", "relays=30")
    speed = summary["mission_s"] / cpu
    baseline = f"{summary['mission_s']:.0f} s in {cpu:.1f} s of CPU"
    row(f"simulate, {name}", f"{speed:.0f} x real time", baseline, ">= 1000 x", speed >= 1000)
    row("  its memory", f"{memory:.0f} MB", "", "< 300 MB", memory < 300)


def _mountain_walk(folder):
    track, ground, name = HIKE, HIKE.parents[1] / "terrain" / "alps.tif", "the Alps"
    if not (HIKE.exists() and ground.exists()):
        track = write_csv(out_and_back(2400, speed=0.13), folder / "hike.csv")
        ground, name = "generated:ridge:1", "a generated ridge"
    return track, ground, name


def mountains(folder):
    track, ground, name = _mountain_walk(folder)
    mission = "--track", track, f"--set=terrain={ground}", "--set=radio_range=1000"
    summary, cpu, _ = lifeline("simulate", *mission)
    speed = summary["mission_s"] / cpu
    baseline = f"{summary['mission_s']:.0f} s in {cpu:.1f} s of CPU"
    row(f"simulate, {name}", f"{speed:.0f} x real time", baseline, ">= 1000 x", speed >= 1000)


def plan(folder):
    """Wall time, since it flies on every core. Only its first answer has a target."""
    track, ground, name = _mountain_walk(folder)
    unit = "--track", track, "--set=radio_range=1000", "--set=relays=7"
    hills, batteries = f"--set=terrain={ground}", "--set=endurance=1500"
    for work, options in (("flat", unit), (name, (*unit, hills, batteries))):
        argv = [sys.executable, "-m", "lifeline_ros", "plan", *map(str, options)]
        started = time.monotonic()
        with subprocess.Popen(
            argv, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            process.stdout.readline()
            first = time.monotonic() - started
            row(f"plan, {work}, the fleet at hand", f"{first:.0f} s", "", "< 120 s", first < 120)
            process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        cpu = f"{usage.ru_utime + usage.ru_stime:.0f} s of CPU"
        row("  the whole plan", f"{time.monotonic() - started:.0f} s", cpu, "an answer", not status)


def wide_ground(folder):
    """From a GeoTIFF in UTM to a fleet in flight."""
    import numpy as np
    import rasterio

    span = np.arange(-1560, 1560, dtype="float32") * 10
    heights = 1500 + 300 * np.cos(span / 900) * np.cos(span[:, None] / 700)
    corner = rasterio.Affine(10, 0, 500_000 + span[0], 0, -10, 5_205_164 - span[0])
    shape = *heights.shape, 1, "EPSG:32632", corner, "float32"
    with rasterio.open(folder / "wide.tif", "w", "GTiff", *shape) as file:
        file.write(heights, 1)
    settings = f"terrain={file.name} base_latitude=47 base_longitude=9 radio_range=1000 relays=14"
    _, cpu, memory = lifeline(
        "simulate", "--duration=10", *(f"--set={s}" for s in settings.split())
    )
    row("loading a 30 km square at 10 m", f"{cpu:.1f} s of CPU", "", "< 60 s", cpu < 60)
    row("  its memory", f"{memory:.0f} MB", "", "< 1000 MB", memory < 1000)


def national_zones(folder):
    """As many corners as a large country's file has, over an area like Switzerland's."""
    angles = [k * math.tau / 60 for k in range(61)]

    def zone(n):
        x, y = 6.02 + n % 100 * 0.045, 45.81 + n // 100 * 0.04
        ring = [[round(x + math.cos(a) / 150, 7), round(y + math.sin(a) / 200, 7)] for a in angles]
        volume = {"horizontalProjection": {"type": "Polygon", "coordinates": [ring]}}
        return {"name": f"zone {n}", "restriction": "PROHIBITED", "geometry": [volume]}

    (path := folder / "national.json").write_text(
        json.dumps({"features": [*map(zone, range(5000))]})
    )
    base = "--set=base_latitude=46.63", "--set=base_longitude=9.01", "--duration=1"
    _, without, _ = lifeline("simulate", *base)
    _, seconds, _ = lifeline("simulate", *base, f"--set=no_fly={path}")
    work = f"start with 5,000 zones in {path.stat().st_size / 1e6:.0f} MB"
    row(work, f"{seconds:.1f} s", f"{without:.1f} s with none", "10 s", seconds < 10)


def long_track(folder):
    with (folder / "long.gpx").open("w") as file:
        file.write("<gpx><trk><trkseg>\n")
        for second in range(360_000):
            when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(1_750_000_000 + second))
            place = f'lat="{45 + second * 9e-6:.7f}" lon="7.6540000"'
            file.write(f"<trkpt {place}><ele>912.3</ele><time>{when}</time></trkpt>\n")
        file.write("</trkseg></trk></gpx>\n")
    figures, cpu, memory = lifeline("track", folder / "long.gpx")
    row(
        "track, a GPX of 100 hours",
        f"{cpu:.1f} s of CPU",
        f"{figures['points']:,} points",
        "<= 5 s",
        cpu <= 5,
    )
    row("  its memory", f"{memory:.0f} MB", "", "<= 150 MB", memory <= 150)


def scaling(folder):
    """Relays are compared in flight, in a line that uses nine in ten of them."""
    lines, spent = [_line(relays) for relays in (30, 300)], [0.0, 0.0]
    # In turns, so that whatever else the machine does slows both alike.
    for _ in range(TURNS):
        for i, flight in enumerate(lines):
            started = time.process_time()
            for _ in range(TICKS_A_TURN * BEATS):
                flight.step()
            spent[i] += time.process_time() - started
    for world in (flight.world for flight in lines):
        if not world.judge.held or len(world.rows) < 0.85 * world.rules.settings.relays:
            raise SystemExit("the line did not hold, so its figures mean nothing")
    few, many = (seconds / (TURNS * TICKS_A_TURN) for seconds in spent)
    baseline = f"30 relays: {few * 1e3:.1f} ms a tick"
    row(
        "300 relays, 270 of them in the line",
        f"{many / few:.1f} x CPU",
        baseline,
        "<= 12 x",
        many <= 12 * few,
    )
    track = write_csv(through([(900, 0), (300, 0)] * 40), folder / "long.csv")
    (_, short, small), (_, long, large) = (
        lifeline("simulate", "--track", track, "--duration", seconds) for seconds in (2000, 20_000)
    )
    row(
        "ten times the duration",
        f"{long / short:.1f} x CPU",
        f"2,000 s: {short:.1f} s",
        "<= 12 x",
        long <= 12 * short,
    )
    row("  its memory", f"{large:.0f} MB", f"2,000 s: {small:.0f} MB", "flat", large < 1.1 * small)


def _line(relays):
    """Growing such a line takes hours, so its drones start in place."""
    count = round(0.9 * relays)
    length = count * Rules(Settings()).zones.Dp
    flight = mission(through([(length, 0)], speed=1e6, rest=1e4), relays=relays)
    rules = flight.world.rules
    order = Order(flight.beat - 9, Mode.FOLLOW, next_identifier=count + 1)
    for i in range(count + 1):
        at = (length - i * rules.zones.Dp, 0.0, rules.cruise_level)
        vehicle, drone, robot = flight.airfield.vehicles[i], flight.drones[i], Robot(i, at[:2])
        vehicle.position, vehicle.airborne = at, True
        grant = Grant(i, i, 0, None if i else flight.beat + rules.lease(count))
        drone.onboard.holder.tenure = Tenure(Holding.HELD, 1, grant)
        drone.neighbourhood.order = order
        drone.task.post = Post(drone.onboard, Role(0, robot, robot), at)
        drone.task = InLine(drone.onboard, drone.task)
    for _ in range(count + 10 * BEATS):
        flight.step()
    flight.world.steer((length - 1000, 0.0))
    return flight


def monitor(folder):
    def one_check(count):
        rules = Rules(Settings(relays=count - 1))
        watcher, station, spent = Monitor(rules), Robot(10**6, (0, 0)), []
        for number in range(20, 40):
            beat, order = number * BEATS, Order(number * BEATS, Mode.FOLLOW)
            role = Role(number, station, station)
            beacons = [Beacon(BASE_STATION, beat, (0, 0, 0), Phase.BASE, role=role, order=order)]
            for i in range(count):
                at = (120.0 * (count - i) + number - 20, 120.0 * (count - i - 1), 40.0)
                role = Role(number, Robot(i, at[:2]), Robot(i, at[:2]))
                beacons.append(Beacon(i, beat, at, Phase.IN_LINE, Claim.resting(at), role, order))
            watcher.hear(beat + 1, beacons)
            started = time.process_time()
            report = watcher.check(beat + 1)
            spent.append(time.process_time() - started)
        if len(report.links) != count or report.checks[0].level:
            raise SystemExit("the monitor did not see the line, so its figures mean nothing")
        return statistics.median(spent) * 1e3

    few, many = one_check(100), one_check(1000)
    row(
        "the monitor, 1,000 drones",
        f"{many:.1f} ms a check",
        f"100 drones: {few:.1f} ms",
        "< 20 ms",
        many < 20,
    )


def node(folder):
    from bench_node import measure

    relay, bare = measure(folder)
    ratio = relay.cpu_s / bare.cpu_s
    baseline = f"bare node: {bare.cpu_s / bare.beats * 1e3:.2f} ms a beat"
    row("one relay node in flight", f"{ratio:.2f} x CPU", baseline, "<= 1.5 x", ratio <= 1.5)
    row(
        "  its memory",
        f"{relay.megabytes:.0f} MB",
        f"bare node: {bare.megabytes:.0f} MB",
        "< 100 MB",
        relay.megabytes < 100,
    )
    row(
        "  tick to setpoint, 99th percentile",
        f"{relay.p99_ms:.1f} ms",
        f"bare node: {bare.p99_ms:.1f} ms",
        "< 10 ms",
        relay.p99_ms < 10,
    )


def console(folder):
    from bench_console import measure

    (few, *small), (many, *large) = (measure(_line(relays)) for relays in (10, 110))
    for name, less, more in zip(("server", "page"), small, large, strict=True):
        work, baseline = f"the console's {name}, {many} drones aloft", f"{few} drones: {less:.0%}"
        row(work, f"{more:.0%} of a core", baseline, "< 50%", more < 0.5)


def fleet(folder):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    track = write_csv(out_and_back(400), folder / "walk.csv")
    started = time.monotonic()
    summary, _, _ = lifeline(
        "run", "--track", track, "--set=relays=49", "--set=radio_range=100", "--duration=90"
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cores = (sum(after[:2]) - sum(before[:2])) / (time.monotonic() - started)
    baseline = f"{cores:.2f} of {os.cpu_count()} cores"
    row(
        "lifeline run, 50 drones",
        f"{summary['speed']:.2f} x real time",
        baseline,
        "real time",
        summary["speed"] >= 0.99,
    )
    row("  its missed ticks", str(summary["missed_ticks"]), "", "0", summary["missed_ticks"] == 0)


def main():
    works = (
        simulate,
        mountains,
        plan,
        wide_ground,
        national_zones,
        long_track,
        scaling,
        monitor,
        node,
        console,
        fleet,
    )
    benchmarks = {work.__name__: work for work in works}
    chosen = sys.argv[1:] or list(benchmarks)
    if unknown := set(chosen) - set(benchmarks):
        raise SystemExit(f"no benchmark {min(unknown)}; there are {', '.join(benchmarks)}")
    print(f"{'work':<46}{'figure':<22}{'baseline':<34}target")
    for name in chosen:
        if name in ("node", "fleet") and not importlib.util.find_spec("rclpy"):
            print(f"{name}: skipped, as rclpy is not installed")
            continue
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(folder))


if __name__ == "__main__":
    main()
