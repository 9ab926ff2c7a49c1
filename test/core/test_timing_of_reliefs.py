"""Whether the spares last depends on when each relief is called."""

from dataclasses import replace

from lifeline_ros.core.batteries.packs import Outlook, Shelf
from lifeline_ros.core.batteries.schedule import Need, spares_last
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings

SETTINGS = Settings(radio_range=1000, endurance=1800)
PRICES = Rules(SETTINGS).prices
COMPANION, RELAY = Need(400, 0, (900, 0), 900, 900), Need(401, 1, (100, 0), 700, 100)


def lasts(wanted, ready, **more):
    return spares_last(wanted, ready, Outlook(Shelf(SETTINGS), 0), 1800, PRICES, **more)


def test_one_spare_serves_two_posts_that_fall_due_together_if_the_relay_is_relieved_early():
    assert not lasts([COMPANION, RELAY], [0])
    assert lasts([COMPANION, replace(RELAY, early_s=350)], [0])


def test_only_a_post_that_can_wait_may_have_a_late_relief():
    assert not lasts([COMPANION], [500])
    assert lasts([replace(COMPANION, late_s=100)], [500])


def test_a_relief_may_slip_only_by_a_share_of_the_notice_that_there_is():
    assert lasts([COMPANION], [460], slip=0.1)
    assert not lasts([replace(COMPANION, due=0)], [60], slip=0.1)
