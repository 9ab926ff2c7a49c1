from itertools import pairwise
from math import dist, hypot

from missions import mission
from walks import hostile


def test_it_keeps_to_its_limits_and_uses_most_of_the_error_budget():
    flight = mission(hostile(500)["zigzag"], relays=5)
    settings, errors, velocities = flight.world.rules.settings, [], []
    while not flight.world.ended:
        flight.step()
        vehicle = flight.airfield.vehicles[0]
        velocities.append(vehicle.velocity)
        if vehicle.setpoint.action.value == "fly":
            errors.append(dist(vehicle.position, vehicle.setpoint.sample(flight.beat - 1)[0]))
    assert 2 < max(errors) <= settings.position_error
    assert max(hypot(x, y) for x, y, _ in velocities) <= settings.max_speed
    assert max(abs(z) for _, _, z in velocities) <= settings.max_climb
    changes = [dist(a[:2], b[:2]) for a, b in pairwise(velocities)]
    assert max(changes) <= settings.max_acceleration + 1e-9
