"""Lets tests import their helpers. With LIFELINE_NEEDS_EXTRAS=1, none skips for a missing extra."""

import importlib
import os
import sys
from pathlib import Path

import pytest

# The `pythonpath` option would need pytest 7.
sys.path.insert(0, str(Path(__file__).parent))

IN_NO_EXTRA = "px4_msgs", "tf2_msgs"
"""Only a ROS distribution or workspace has these."""
import_or_skip = pytest.importorskip


def import_or_fail(name, **options):
    if name.partition(".")[0] in IN_NO_EXTRA:
        return import_or_skip(name, **options)
    return importlib.import_module(name)


if os.environ.get("LIFELINE_NEEDS_EXTRAS") == "1":
    pytest.importorskip = import_or_fail
