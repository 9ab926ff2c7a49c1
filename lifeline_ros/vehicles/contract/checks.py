"""The checks of a bridge against the contract, in the order in which they run.

Each returns what it measured, or raises BreachError. Each starts from where the last one left the
vehicle, so the first breach ends the run. Those on the ground send the bridge nothing at all.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lifeline_ros.core.drone.tasks.outbound import CLIMB_TIMEOUT_S, LIFT_OFF_TIMEOUT_S
from lifeline_ros.core.settings.rules import PAD_HOVER, Rules
from lifeline_ros.core.vehicle import ZERO, Action, Knot, Setpoint, Vec3
from lifeline_ros.vehicles.contract.bench import Bench, BreachError
from lifeline_ros.vehicles.contract.trial import Trial
from lifeline_ros.vehicles.px4.preflight import Check, Expected, Verdict, check_place

_WATCH_S = 3.0
_TO_LIFT_OFF_S = 6.0
"""A vehicle that a setpoint has wrongly armed is off the ground by then."""
_LIFTED_M = 0.5
_FAR_M, _GENTLE_MPS = 15.0, 3.5
_STALL_S = 4.0
_BY_HAND = "a pilot's takeover", "failsafes", "a restart in flight", "flight time left", "wind"


def _status(trial: Trial) -> str:
    trial.wait(_WATCH_S)
    return _rate(trial, [time for time, _ in trial.heard.statuses], least_per_s=1)


def _odometry(trial: Trial) -> str:
    heard = trial.heard.odometry
    detail = _rate(trial, [place.heard_at for place in heard], least_per_s=5)
    # Delay only makes a stamp look older, so the youngest is the truest.
    age_s = min(place.heard_at - place.stamp for place in heard)
    if not -0.1 <= age_s <= 0.3:
        raise BreachError(f"its stamps are {age_s:.1f} s old: use this computer's clock")
    return detail


def _rate(trial: Trial, arrivals: list[float], least_per_s: float) -> str:
    """Over the last `_WATCH_S`. A busy computer may deliver only half."""
    per_s = sum(time > trial.now - _WATCH_S for time in arrivals) / _WATCH_S
    detail = f"{per_s:.1f} a second; {least_per_s:g} asked"
    if per_s < least_per_s / 2:
        raise BreachError(detail)
    return detail


def _on_its_pad(trial: Trial) -> str:
    if trial.status.airborne:
        raise BreachError("it says that it is airborne, and the check must start on the pad")
    settings = trial.rules.settings
    altitude_m = settings.base_altitude or 0.0
    expected = Expected(trial.pad, settings.position_error, base_altitude_m=altitude_m)
    check, *_ = check_place(trial.heard.odometry[-1].position, expected)
    if check.verdict is Verdict.FAILED:
        raise BreachError(check.detail)
    return check.detail


def _is_simulated(trial: Trial) -> str:
    otherwise = "it has published no truth. It may be a real vehicle, so nothing was sent to it"
    trial.until(lambda: trial.heard.truth, _WATCH_S, otherwise)
    return "it publishes its truth"


def _stays_down(trial: Trial, action: Action, age_s: float = 0.0) -> None:
    trial.must_be_airborne = False
    ground_m, began = trial.truth[2], trial.now
    trial.send(action, trial.over_pad(PAD_HOVER), age_s=age_s)
    dated = f", dated {-age_s:+.0f} s from now" if age_s else ""
    try:
        trial.wait(_TO_LIFT_OFF_S)
        if any(place.position[2] - ground_m > _LIFTED_M for place in trial.truth_since(began)):
            raise BreachError("it left the ground")
    except BreachError as error:
        raise BreachError(f"after {action.value}{dated}: {error}") from error


def _only_a_fresh_take_off_arms(trial: Trial) -> str:
    for action in Action.FLY, Action.LAND, Action.PARK:
        _stays_down(trial, action)
    for ticks in 2, -10:
        _stays_down(trial, Action.TAKE_OFF, ticks * max(trial.rules.settings.tick, 1.0))
    return "it stayed down after fly, land, park, an old take_off and one from the future"


def _take_off(trial: Trial) -> str:
    trial.must_be_airborne = None
    hover = trial.over_pad(PAD_HOVER)
    order = Action.TAKE_OFF, hover
    took_s = trial.until(
        lambda: trial.status.airborne, LIFT_OFF_TIMEOUT_S, "it is not airborne", order
    )
    trial.must_be_airborne = True
    took_s += trial.reach(*order, CLIMB_TIMEOUT_S - took_s)
    trial.send(Action.FLY, hover)
    trial.wait(_WATCH_S)
    return f"at {PAD_HOVER:g} m after {took_s:.0f} s"


def _knots(trial: Trial) -> list[Knot]:
    """The longest step of a round with a change of level, then a transit out, and one back."""
    settings, speed = trial.rules.settings, trial.rules.transit_speed
    tick, side = settings.tick, settings.step / math.sqrt(2)
    start = trial.over_pad(PAD_HOVER)
    up = start[0] + side, start[1] + side, start[2] + settings.level_height
    knots = [Knot(trial.now, start), Knot(trial.now + tick, up)]
    out, back = (0.8 * speed, 0.6 * speed, 0.0), (-0.8 * speed, -0.6 * speed, 0.0)
    for velocity in out, ZERO, back, ZERO:
        last = knots[-1]
        x, y, z = map(float, last.position + np.add(last.velocity, velocity) * tick / 2)
        knots.append(Knot(last.time + tick, (x, y, z), velocity))
    return [*knots, Knot(knots[-1].time + tick, start)]


def _follows(trial: Trial) -> str:
    knots = _knots(trial)
    for index, there in enumerate(knots[1:]):
        # A setpoint that ends at speed goes on to a stop, in case no other follows.
        count = 2 if there.velocity == ZERO else 3
        trial.bench.send(Setpoint(Action.FLY, tuple(knots[index : index + count])))
        trial.wait(there.time - trial.now)
    whole, began = Setpoint(Action.FLY, tuple(knots)), knots[0].time
    reported = [place for place in trial.heard.odometry if place.stamp >= began]
    if not reported:
        raise BreachError("its odometry has stopped")
    flown, said = (
        [math.dist(place.position, whole.sample(place.stamp)[0]) for place in places]
        for places in (trial.truth_since(began), reported)
    )
    detail = trial.within_budget(flown, "off")
    trial.within_budget(said, "off by its own odometry")
    return detail


def _setpoints_stop(trial: Trial) -> str:
    began = trial.now
    trial.wait(max(3 * trial.rules.settings.tick, _TO_LIFT_OFF_S))
    return trial.stays_at(trial.over_pad(PAD_HOVER), began)


def _park_in_the_air(trial: Trial) -> str:
    began = trial.now
    trial.send(Action.PARK, trial.over_pad(0, _FAR_M))
    trial.wait(_TO_LIFT_OFF_S)
    return trial.stays_at(trial.over_pad(PAD_HOVER), began)


def _stall(trial: Trial) -> str:
    hover, began = trial.over_pad(PAD_HOVER), trial.now
    trial.send(Action.FLY, hover)
    trial.bench.freeze(True)
    try:
        trial.wait(_STALL_S)
    finally:
        trial.bench.freeze(False)
    trial.wait(_WATCH_S)
    otherwise = "it has not taken the vehicle back"
    trial.until(lambda: not trial.status.overridden, 15, otherwise, (Action.FLY, hover))
    return trial.stays_at(hover, began)


def _far_setpoint(trial: Trial) -> str:
    began = trial.now
    trial.reach(Action.FLY, trial.over_pad(PAD_HOVER, _FAR_M), 40)
    speed = trial.top_speed_since(began)
    detail = f"it closed {_FAR_M:g} m at up to {speed:.1f} m/s; at most {_GENTLE_MPS:g}"
    if speed > _GENTLE_MPS:
        raise BreachError(detail)
    return detail


def _land(trial: Trial) -> str:
    trial.must_be_airborne = None
    order = Action.LAND, trial.over_pad(PAD_HOVER)
    took_s = trial.until(lambda: not trial.status.airborne, 60, "it is still airborne", order)
    off = trial.within_budget([math.dist(trial.truth, trial.pad)], "from its pad")
    _stays_down(trial, Action.FLY)
    return f"down after {took_s:.0f} s, {off}"


def _flies_again(trial: Trial) -> str:
    trial.until(lambda: trial.status.ready, 30, "it is not ready", (Action.PARK, trial.pad))
    detail = _take_off(trial)
    _land(trial)
    return detail


Step = tuple[str, Callable[[Trial], str]]
_ON_THE_GROUND: Sequence[Step] = (
    ("status", _status),
    ("odometry", _odometry),
    ("on its pad", _on_its_pad),
)
_IN_FLIGHT: Sequence[Step] = (
    ("simulation", _is_simulated),
    ("arming", _only_a_fresh_take_off_arms),
    ("take-off", _take_off),
    ("trajectory", _follows),
    ("setpoints stop", _setpoints_stop),
    ("park in the air", _park_in_the_air),
    ("bridge stalls", _stall),
    ("far setpoint", _far_setpoint),
    ("landing", _land),
    ("second flight", _flies_again),
)


def check_bridge(
    bench: Bench, rules: Rules, pad: Vec3, *, fly: bool, timeout_s: float
) -> Iterator[Check]:
    """Yields each check as it ends. `timeout_s` is how long the bridge may take to be ready."""
    trial = Trial(bench, rules, pad)

    def start(trial: Trial) -> str:
        silent = "it has published no status, or not as reliable and transient-local"
        took_s = trial.until(lambda: trial.heard.statuses, timeout_s, silent)
        took_s += trial.until(lambda: trial.status.ready, timeout_s, "it is not ready")
        return f"ready after {took_s:.0f} s"

    why_not = ""
    for step in ("start", start), *_ON_THE_GROUND, *_IN_FLIGHT:
        name, run = step
        if step in _IN_FLIGHT and not fly:
            why_not = why_not or "it needs --fly"
        if why_not:
            yield Check(name, Verdict.NOT_CHECKED, why_not)
            continue
        try:
            yield Check(name, Verdict.PASSED, run(trial))
        except BreachError as error:
            yield Check(name, Verdict.FAILED, str(error))
            why_not = f"{name} failed first"
    yield Check("the rest", Verdict.NOT_CHECKED, f"try these yourself: {', '.join(_BY_HAND)}")
