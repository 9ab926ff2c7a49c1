"""The manual's diagram of modes and table of faults are made from the code's own tables.

`python test/core/test_tables.py` writes them anew.
"""

import re
from pathlib import Path

import pytest

from lifeline_ros.core.drone.faults import FAULTS
from lifeline_ros.core.drone.modes import OUTWARDLY, TRANSITIONS, Event, State

DOCS = Path(__file__).parents[2] / "docs"


def diagram():
    edges = (
        f"{state.name.lower()} --> {to.name.lower()}: {event.value}"
        for state, ways in TRANSITIONS.items()
        for event, to in ways.items()
        if event is not Event.ON_THE_GROUND or state in (State.WAKING, State.LANDING)
    )
    return ["```mermaid", "stateDiagram-v2", *edges, "```"]


def table():
    rows = (
        f"| {f.cause} | {f.response.name.replace('_', ' ').capitalize()} | {f.clears} |"
        for f in FAULTS
    )
    return ["| Cause | Response | Clears |", "|---|---|---|", *rows]


PAGES = {"protocol.md": diagram, "faults.md": table}


def rewritten(name):
    block = "\n".join(["<!-- generated -->", *PAGES[name](), "<!-- end -->"])
    text = (DOCS / name).read_text(encoding="utf-8")
    page, count = re.subn(r"<!-- generated -->.*?<!-- end -->", block, text, flags=re.DOTALL)
    assert count == 1
    return page


@pytest.mark.parametrize("name", PAGES)
def test_the_manual_shows_the_tables_that_fly(name):
    assert (DOCS / name).read_text(encoding="utf-8") == rewritten(name)


def reachable(start):
    found = [start]
    for state in found:
        found += {to for to in TRANSITIONS[state].values() if to not in found}
    return set(found)


def test_every_mode_can_be_reached_and_leads_to_the_ground():
    assert reachable(State.WAKING) == set(State) == set(OUTWARDLY)
    assert all(State.PARKED in reachable(state) for state in State)


if __name__ == "__main__":
    for page_name in PAGES:
        (DOCS / page_name).write_text(rewritten(page_name), encoding="utf-8")
