"""The search alone, for fleets too large to fly in a test. A function gives each size its share."""

import pytest
from walks import out_and_back

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.planning.fleet import least_fleet
from lifeline_ros.sim.planning.trial import Flight, Trial

WALK = out_and_back(3000)


class Outcomes:
    def __init__(self, share_of, harmed=()):
        self.share_of, self.harmed, self.asked = share_of, harmed, []

    def flight(self, trial, guesses=()):
        relays = trial.settings.relays
        self.asked.append(relays)
        if (share := self.share_of(relays)) is None:
            return None
        summary = {"team_linked_share": share, "held": relays not in self.harmed, "ended": "landed"}
        return Flight(trial, summary, True, [], [])

    def search(self, at_hand):
        return least_fleet(self, self.flight(Trial(Settings(relays=at_hand), WALK)), 0.995)


@pytest.mark.parametrize("at_hand", [0, 7, 12, 60])
def test_it_finds_the_least_and_has_flown_one_fewer(at_hand):
    for least in range(70):
        outcomes = Outcomes(lambda relays, least=least: min((relays + 1) / (least + 1), 1))
        answer = outcomes.search(at_hand)
        assert (answer.fleet.relays, answer.enough) == (least, True)
        assert least == 0 or least - 1 in outcomes.asked
        assert len(set(outcomes.asked)) < 20


def test_a_small_fleet_is_found_although_larger_ones_fail():
    assert Outcomes(lambda relays: 1 if relays in (1, 7) else 0.3).search(7).fleet.relays == 1


def test_a_fleet_that_comes_to_harm_is_not_named():
    outcomes = Outcomes(lambda relays: float(relays >= 2), harmed={2, 30})
    assert outcomes.search(30).fleet.relays == 3


def test_a_large_fleet_that_fails_by_harm_says_nothing_of_smaller_ones():
    outcomes = Outcomes(lambda relays: float(relays >= 11), harmed={30})
    assert outcomes.search(30).fleet.relays == 11


def test_where_none_is_enough_it_names_the_least_that_does_as_well_as_any():
    answer = Outcomes(lambda relays: min(relays / 20, 0.8)).search(3)
    assert (answer.fleet.relays, answer.enough) == (16, False)
    assert answer.fleet.relays <= answer.ample.relays < answer.most_relays


def test_it_stops_at_a_fleet_for_which_there_is_no_room():
    answer = Outcomes(lambda relays: 0.1 if relays < 10 else None).search(3)
    assert (answer.fleet, answer.most_relays) == (None, 3)
