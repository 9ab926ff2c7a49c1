"""The manual: its links and its commands, run as a new user would run them."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from running import LIFELINE, Running

from lifeline_ros.cli import make_parser

ROOT = Path(__file__).parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
NEED_A_FLEET = {"console", "preflight", "start", "hold", "resume", "recall", "land"}
NEED_A_FLEET |= {
    "battery-changed",
    "send-home",
    "give-back",
    "cancel-send-home",
    "team-at",
    "clear",
}
NEED_A_FLEET |= {"check-bridge"}
CUT_SHORT = "--duration", "10", "--speed", "20"
"""Added to each `run`, which would take minutes. The nodes' own tests fly whole missions."""


def links(page):
    """Each link's file and anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", PAGES[page])):
        name, _, anchor = target.partition("#")
        yield ((ROOT / page).parent / name).resolve() if name else ROOT / page, anchor


def anchors(path):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", path.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page, *start):
    """The words after `start`, of each command in the page's `sh` blocks that begins so."""
    for kind, block in BLOCK.findall(PAGES[page]):
        for line in block.replace("\\\n", " ").splitlines() * (kind == "sh"):
            for part in line.split("&&"):
                if tuple(part.split()[: len(start)]) == start:
                    yield shlex.split(part, comments=True)[len(start) :]


def runs_here(words):
    """Not with another simulator, a mesh, a console beyond loopback, or a fleet to talk to."""
    needs_more = re.search(r"--vehicle[ =](?!builtin)|--mesh|--view[ =]\S+:", " ".join(words))
    return not needs_more and words[0] not in NEED_A_FLEET


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors(path), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page_and_the_code_to_none_that_is_gone():
    assert {ROOT / page for page in PAGES} - {path for path, _ in links("README.md")} == {
        ROOT / "README.md"
    }
    for pattern in "lifeline_ros/**/*.py", "launch/*.py", "config/*.yaml":
        for path in ROOT.glob(pattern):
            assert set(re.findall(r"docs/\w+\.md", path.read_text("utf-8"))) <= set(PAGES), path


def test_every_command_is_listed():
    listed = re.findall(r"^    ([a-z-]+)", make_parser().format_help(), re.MULTILINE)
    assert len(listed) > 10
    assert [name for name in listed if f"`{name}`" not in PAGES["docs/commands.md"]] == []


@pytest.mark.parametrize("page", PAGES)
def test_commands_name_what_exists(page):
    for words in commands(page, "lifeline"):
        if not runs_here(words):
            make_parser().parse_args(words)
    for target, *_ in commands(page, "make"):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for file, *_ in commands(page, "ros2", "launch", "lifeline_ros"):
        assert (ROOT / "launch" / file).exists()
    for extras in re.findall(r"pip install .*\[(.*)\]", PAGES[page]):
        for extra in extras.split(","):
            assert f'"{extra}": [' in (ROOT / "setup.py").read_text()


def bring_files(folder):
    """What the manual expects its reader to have."""
    points = "".join(
        f'<trkpt lat="47.5" lon="{11.5 + 0.0002 * min(n, 30 - n):.4f}">'
        f"<time>2025-06-01T08:{n // 4:02d}:{n % 4 * 15:02d}Z</time></trkpt>"
        for n in range(31)
    )
    (folder / "walk.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    shutil.copy(ROOT / "config" / "fleet.yaml", folder)
    (folder / "config").symlink_to(ROOT / "config")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(map(runs_here, commands(page, "lifeline")))]
)
def test_commands_run_in_the_order_given(page, tmp_path, monkeypatch):
    for module in "rclpy", "bokeh", "mcap", "rasterio":
        pytest.importorskip(module, reason="the manual's reader has the extras")
    bring_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    for words in filter(runs_here, commands(page, "lifeline")):
        with Running([*LIFELINE, *words, *CUT_SHORT * (words[0] == "run")], tmp_path) as run:
            assert run.wait() == 0, f"lifeline {shlex.join(words)}\n{run.output}"
            assert "Traceback" not in run.output
