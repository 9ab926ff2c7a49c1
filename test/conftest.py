"""Lets tests import their helpers. The `pythonpath` option would need pytest 7."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))
