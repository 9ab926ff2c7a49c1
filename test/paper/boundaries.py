import pytest

from lifeline_ros.paper.model import TOLERANCE


def at_the_boundary(tolerances):
    """Of a zone that has so many tolerances: D 1, danger 2, launch 4, Dp 7 and Dmax 8."""
    allowed = tolerances * TOLERANCE
    return pytest.mark.parametrize(
        ("excess", "inside"),
        [(0, True), (0.99 * allowed, True), (allowed + TOLERANCE / 100, False)],
        ids=["on it", "within the tolerance", "beyond"],
    )
