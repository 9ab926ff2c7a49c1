"""Walks for the tests, the soak and the benchmark. Each starts at the base."""

from math import cos, dist, sin, tau

from lifeline_ros.tracks import Track

FLAT_OUT = 2.0


def through(points, speed=FLAT_OUT, rest=0.0):
    """From the base through `points`, resting at the first of them."""
    times, places = [0.0], [(0.0, 0.0)]
    for point in points:
        if point != places[-1]:
            times.append(times[-1] + dist(point, places[-1]) / speed)
            places.append(point)
        if rest:
            times.append(times[-1] + rest)
            places.append(point)
            rest = 0.0
    return Track(times=times, points=places)


def polar(radius, angle):
    return radius * cos(angle), radius * sin(angle)


def out_and_back(distance, heading=0.0, speed=FLAT_OUT, rest=0.0):
    return through([polar(distance, heading), (0.0, 0.0)], speed, rest)


def hostile(size):
    """By name: flat out, as far as `size` from the base."""
    return {
        "straight": through([polar(size, 0.7)]),
        "reversals": through([polar(size * k, 2.0) for k in (0.5, 0.3, 0.8, 0.2, 1, 0.9, 1, 0)]),
        "zigzag": through([(size * k / 12, 60 * (-1) ** k) for k in range(1, 12)]),
        "circles": through([polar(size / 2, k * tau / 36) for k in range(55)]),
        "through_the_line": through([(size, 0.0), (-size / 2, 0.0), (size / 3, 1.0)]),
        "round_the_pads": through([polar(size / 3, 1)] + [polar(18, k) for k in range(30)]),
    }


def random_walk(rng, size, duration):
    """Legs, rests, arcs and returns over its own trail, for about `duration` seconds."""
    times, points = [0.0], [(0.0, 0.0)]

    def go(point, speed):
        if (length := dist(point, points[-1])) > 0.01:
            times.append(times[-1] + length / speed)
            points.append(point)

    while times[-1] < duration:
        speed, kind = rng.choice((1.0, 1.5, FLAT_OUT, FLAT_OUT, 4.0)), rng.random()
        if kind < 0.5:
            go(polar(size * rng.random() ** 0.5, rng.uniform(0, tau)), speed)
        elif kind < 0.7:
            go(rng.choice(points), speed)
        elif kind < 0.85:
            radius, start = size * rng.random(), rng.uniform(0, tau)
            for k in range(rng.randint(3, 12)):
                go(polar(radius, start + 0.3 * k), speed)
        else:
            times.append(times[-1] + rng.uniform(10, 300))
            points.append(points[-1])
    return Track(times=times, points=points)


def write_csv(track, path):
    rows = (f"{t!r},{x!r},{y!r}\n" for t, (x, y) in zip(track.times, track.points, strict=True))
    path.write_text("time,x,y\n" + "".join(rows))
    return path
