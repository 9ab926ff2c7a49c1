import pytest

from lifeline_ros.paper.model import TOLERANCE

AT_THE_BOUNDARY = pytest.mark.parametrize(
    ("excess", "inside"),
    [(0, True), (TOLERANCE / 2, True), (2 * TOLERANCE, False)],
    ids=["on it", "within the tolerance", "beyond"],
)
