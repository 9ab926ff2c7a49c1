"""Places as a team reads them out."""

import pytest

from lifeline_ros.cli import main, make_parser
from lifeline_ros.cli.team_at import parse_place


def read(line):
    return parse_place(" ".join(make_parser().parse_args(["team-at", *line.split()]).place))


@pytest.mark.parametrize(
    ("line", "place"),
    [
        ("47.25 11.5", (47.25, 11.5)),
        ("47.25, 11.5", (47.25, 11.5)),
        ("47,25 11,5", (47.25, 11.5)),
        ("-33.9,-18.4", (-33.9, -18.4)),
        ("-33.9, 18.4", (-33.9, 18.4)),
        ("47 15 n 11 30 w", (47.25, -11.5)),
        ("S47 15.0 E11 30.0", (-47.25, 11.5)),
        ("47°15'36\"N, 11°30'E", (47.26, 11.5)),
    ],
)
def test_degrees(line, place):
    assert read(line) == pytest.approx(place)


@pytest.mark.parametrize(
    ("line", "place"),
    [
        # On a zone's central meridian, the northing is 0.9996 of the meridian's arc.
        ("32T 500000E 4982950N", (45, 9)),
        ("32 t 0500000 4982950", (45, 9)),
        ("32N 500000 4982950", (45, 9)),
        ("19G 500000 5017050", (-45, -69)),
        ("19S 500000 5017050", (-45, -69)),
        ("11S 500000 3873043", (35, -117)),
    ],
)
def test_utm(line, place):
    pytest.importorskip("utm")
    assert read(line) == pytest.approx(place, abs=2e-5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("47.25", "cannot read the place"),
        ("47 15 11 30", "cannot read the place"),
        ("--metres 5", "give two numbers"),
        ("--metres 5 north", "must be a finite number"),
        ("97 11", "is not a latitude"),
        ("675316 5229996", "is not a latitude"),
        ("47 75 N 11 30 E", "is not a latitude"),
        ("nan nan", "is not a latitude"),
        ("32T 500000 2982950", "is not in the band T"),
        ("72T 500000 4982950", "no place in UTM"),
    ],
)
def test_a_place_that_cannot_be_right_is_refused_with_the_cause(line, cause, capsys):
    if "T " in line:
        pytest.importorskip("utm")
    assert main(["team-at", *line.split()]) == 2
    assert cause in capsys.readouterr().err
