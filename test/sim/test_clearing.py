"""`clear` empties the air for a helicopter, and `resume` rebuilds the line at transit speed."""

import pytest
from missions import assert_flawless, assert_safe, fly, times_of
from walks import through

FAR = through([(2000, 0)], speed=1.95, rest=1300)
FLEET = {"radio_range": 1000, "endurance": 1500, "relays": 7}
CLEAR, RESUME = 1100, 1650


def between(result, kind, start, end):
    return [event for event in result.events if event.kind == kind and start < event.time < end]


@pytest.mark.parametrize(
    ("follow", "loss", "allowed"), [("overhead", 0, 400), ("overhead", 0.3, 520), ("cover", 0, 400)]
)
def test_from_2_km_all_are_down_and_the_team_is_linked_again_in_time(follow, loss, allowed):
    commands = [f"clear@{CLEAR}", f"resume@{RESUME}"]
    result = fly(FAR, commands=commands, follow=follow, radio_loss=loss, duration=2200, **FLEET)
    assert (result.held, result.broken_samples, result.harm) == (True, 0, [])
    assert result.min_clearance_m >= 2
    assert between(result, "take_off", CLEAR + 5, RESUME) == []
    took_off, landed = (
        between(result, kind, -2, CLEAR + allowed) for kind in ("take_off", "landing")
    )
    assert len(took_off) == len(landed)
    ((lost, found),) = result.team_outages
    assert CLEAR <= lost < found < RESUME + allowed


def test_a_relay_stays_until_the_drone_beyond_it_has_the_order():
    result = fly(FAR, f"silence:0@{CLEAR - 2}+40", commands=[f"clear@{CLEAR}"], **FLEET)
    assert_safe(result)
    companion, relay = (times_of(result, who)[-1] for who in ("companion (", "relay 1 ("))
    assert CLEAR + 38 <= companion <= relay < CLEAR + 60


def test_over_terrain():
    walk, commands = through([(1200, 0)], 1.6, rest=900), ["clear@800", "resume@1200"]
    result = fly(walk, commands=commands, terrain="generated:ridge", **FLEET)
    assert_flawless(result)
    ((_, found),) = result.team_outages
    assert found < 1600


def test_a_recall_after_it_ends_the_mission_with_no_take_off():
    result = fly(through([(300, 0)], rest=900), commands=["clear@200", "recall@400"], relays=3)
    assert_flawless(result)
    assert between(result, "take_off", 205, 9999) == []
