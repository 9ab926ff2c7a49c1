"""The manual's diagrams and tables of the core are made from the code's own tables.

`python test/core/test_tables.py` writes them anew.
"""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from lifeline_ros.core.drone.faults import FAULTS
from lifeline_ros.core.drone.tasks.homebound import Landing
from lifeline_ros.core.drone.tasks.outbound import Parked
from lifeline_ros.core.drone.tasks.task import Event
from lifeline_ros.core.drone.tasks.waking import Waking
from lifeline_ros.core.drone.transitions import TRANSITIONS
from lifeline_ros.core.protocols.assignments import JOBS
from lifeline_ros.core.protocols.grants import STATES
from lifeline_ros.core.protocols.peers import MEANINGS

DOCS = Path(__file__).parents[2] / "docs"


def diagram(edges):
    lines = (f"{start} --> {end}: {label}" for start, end, label in edges)
    return ["```mermaid", "stateDiagram-v2", *lines, "```"]


def table(heading, rows):
    return [f"| {' | '.join(row)} |" for row in (heading, ["---"] * len(heading), *rows)]


def words(member):
    return member.name.replace("_", " ").capitalize()


def tasks():
    return diagram(
        (task.__name__, following.__name__, event.value)
        for task, ways in TRANSITIONS.items()
        for event, following in ways.items()
        if event is not Event.ON_THE_GROUND or task in (Waking, Landing)
    )


def peers():
    names, ages = list(map(words, MEANINGS)), ("1 tick", "3 ticks", "give_up", "endurance")
    ageing = [(*pair, age) for pair, age in zip(pairwise(names), ages, strict=True)]
    edges = [*ageing, *((name, names[0], "a new beacon") for name in names[1:])]
    rows = zip(names, MEANINGS.values(), strict=True)
    return [*diagram(edges), "", *table(("The peer is", "What the others conclude"), rows)]


def grants():
    return diagram(
        (words(state), words(following), change.value)
        for state, row in STATES.items()
        for change, following in row.changes.items()
        if following is not state or row.flies_rounds
    )


def jobs():
    rows = ((words(job), rule.words, rule.ends) for job, rule in JOBS.items())
    return table(("Job", "It says", "It ends when"), rows)


def faults():
    return table(("Cause", "Response"), ((f.cause, words(f.response)) for f in FAULTS))


BLOCKS = {"tasks": tasks, "peers": peers, "grants": grants, "jobs": jobs, "faults": faults}
PAGES = {"core.md": ["peers", "grants", "jobs", "tasks"], "faults.md": ["faults"]}


def rewritten(name):
    page = (DOCS / name).read_text(encoding="utf-8")
    for block in PAGES[name]:
        start = f"<!-- generated: {block} -->"
        text = "\n".join([start, *BLOCKS[block](), "<!-- end -->"])
        page, count = re.subn(f"{start}.*?<!-- end -->", text, page, flags=re.DOTALL)
        assert count == 1
    return page


@pytest.mark.parametrize("name", PAGES)
def test_the_manual_shows_the_tables_that_fly(name):
    assert (DOCS / name).read_text(encoding="utf-8") == rewritten(name)


def reachable(start):
    found = [start]
    for task in found:
        found += {to for to in TRANSITIONS[task].values() if to not in found}
    return set(found)


def test_every_task_can_be_reached_and_leads_to_the_ground():
    assert reachable(Waking) == set(TRANSITIONS)
    assert all(Parked in reachable(task) for task in TRANSITIONS)


if __name__ == "__main__":
    for page_name in PAGES:
        (DOCS / page_name).write_text(rewritten(page_name), encoding="utf-8")
