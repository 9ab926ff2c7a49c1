"""Lets tests import their helpers, and skips those that need an extra which is not installed."""

import importlib.util
import re
import sys
from pathlib import Path

import pytest

# The `pythonpath` option would need pytest 7.
sys.path.insert(0, str(Path(__file__).parent))

EXTRAS = "bokeh fitdecode h11 markdown_it mcap PIL playwright rasterio rosbags takproto utm z3"
ABSENT = {name for name in EXTRAS.split() if importlib.util.find_spec(name) is None}
LACK = re.compile(r"^E .*(?:No module named '| needs )(\w+)", re.MULTILINE)


def skip_for_an_extra(report):
    if report.failed and (lacking := ABSENT.intersection(LACK.findall(str(report.longrepr)))):
        report.outcome = "skipped"
        report.longrepr = report.fspath, 0, f"needs {', '.join(sorted(lacking))}, from an extra"


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    skip_for_an_extra((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    skip_for_an_extra((yield).get_result())
