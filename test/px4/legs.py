"""The kinds of leg that the fleet flies, and how far a vehicle strays from each.

`python -m px4.legs px4-mavlink`, from test/, prints the figures of test_builtin_tracking.py.
"""

import argparse
import contextlib
import math
import tempfile
from pathlib import Path

import numpy as np
from px4.rig import TICK_S, Rig

from lifeline_ros.core.vehicle import ZERO, Action, Knot, Setpoint

# Each leg is its velocities at the ends of its ticks, or a displacement from rest to rest.
STEPS = {
    "10 m across": [(10, 0, 0), (-10, 0, 0), (0, 10, 0), (7, 7, 0)],
    "5 m up or down": [(0, 0, 5), (0, 0, -5), (0, 0, -5), (0, 0, 5)],
    "Both at once": [(-10, 0, 5), (0, -10, -5), (7, 7, -5), (-7, -7, 5)],
    "Hover, 30 s": [ZERO] * 6,
}
TRANSITS = {
    "Transit, 0 to 10 m/s and back": [(6, 8, 0)] * 3 + [ZERO] + [(-6, -8, 0)] * 3 + [ZERO],
    "Vertical transit, 2 m/s": [(0, 0, 2)] * 2 + [ZERO] + [(0, 0, -2)] * 2 + [ZERO],
}
LATE_S = (0.0, 0.3, 0.05)


def fly_legs(rig, start):
    """Each leg's horizontal and vertical errors, in metres, as two arrays."""
    ticks, here = [], Knot(rig.bridge.now, start)
    for name, steps in STEPS.items():
        for step in steps:
            end = Knot(here.time + TICK_S, _moved(here.position, step))
            ticks.append((name, Setpoint(Action.FLY, (here, end))))
            here = end
    for name, velocities in TRANSITS.items():
        for velocity in velocities:
            end = _ramp(here, velocity)
            knots = (here, end) if velocity == ZERO else (here, end, _ramp(end, ZERO))
            ticks.append((name, Setpoint(Action.FLY, knots)))
            here = end
    for index, (_, setpoint) in enumerate(ticks):
        rig.run(setpoint.knots[0].time + LATE_S[index % len(LATE_S)] - rig.bridge.now)
        rig.bridge.send(setpoint)
    rig.run(here.time - rig.bridge.now)
    errors = {}
    for name, setpoint in ticks:
        for stamp, position in rig.since(setpoint.knots[0].time):
            if stamp < setpoint.knots[1].time:
                x, y, z = np.subtract(position, setpoint.sample(stamp)[0])
                errors.setdefault(name, []).append((math.hypot(x, y), abs(z)))
    return {name: np.transpose(pairs) for name, pairs in errors.items()}


def figures(errors):
    """Of one leg: the horizontal maximum and rms, then the vertical."""
    return [figure for axis in errors for figure in (axis.max(), np.sqrt((axis**2).mean()))]


def table(legs):
    rows = [["Leg", "Horizontal max", "rms", "Vertical max", "rms"]]
    rows += [[name, *(f"{x:.2f}" for x in figures(errors))] for name, errors in legs.items()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _moved(position, step):
    return tuple(map(float, np.add(position, step)))


def _ramp(knot, velocity):
    step = np.add(knot.velocity, velocity) * TICK_S / 2
    return Knot(knot.time + TICK_S, _moved(knot.position, step), velocity)


def _settings(pairs):
    return {name: float(value) for name, value in (pair.split("=") for pair in pairs)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["stand-in", "px4-mavlink", "px4-dds"])
    parser.add_argument("--bridge", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--px4", action="append", default=[], metavar="NAME=VALUE")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        options = {"bridge": _settings(args.bridge), "px4": _settings(args.px4)}
        rig = Rig(stack, args.kind, Path(folder), **options)
        rig.wait_until_ready()
        began = rig.bridge.now
        rig.until(
            lambda: rig.status.airborne, 30, lambda: rig.send(Action.TAKE_OFF, rig.above_pad(6))
        )
        print(f"take-off: airborne after {rig.bridge.now - began:.1f} s")
        rig.reach(Action.TAKE_OFF, rig.above_pad(6))
        print(f"take-off: within 0.7 m of 6 m after {rig.bridge.now - began:.1f} s")
        rig.reach(Action.FLY, rig.above_pad(25))
        rig.run(3)
        print(table(fly_legs(rig, rig.above_pad(25))), flush=True)
        rig.reach(Action.FLY, rig.above_pad(6))
        rig.run(3)
        began = rig.bridge.now
        rig.land()
        off_m = math.dist(rig.truth[:2], rig.pad)
        print(f"landing: disarmed after {rig.bridge.now - began:.1f} s, {off_m:.2f} m off the pad")


if __name__ == "__main__":
    main()
