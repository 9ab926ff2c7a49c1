"""The plan's map shows the flight that was flown."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from walks import out_and_back, through

from lifeline_ros.cli import main
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.sim.planning.cover import covered
from lifeline_ros.sim.planning.trial import Trial, fly
from lifeline_ros.views.plan_map import KEEP_OUT, OUTAGE, ROUTE, SIDE, STAY_INSIDE, plan_map


def flown(track, **settings):
    return fly(Trial(Settings(**settings), track), lambda progress: None)


def parts(svg):
    """The map's layers, and the symbol and words of each row of the legend."""
    root = ElementTree.fromstring(svg)
    rows = [(row.find("{*}g"), row.find("{*}text").text) for row in root.findall("{*}g")]
    return root.findall("{*}svg/{*}g"), rows


def pixels(layers, colour):
    (layer,) = (each for each in layers if each.get("stroke") == colour)
    points = (line.get("points").split() for line in layer)
    return [np.array([point.split(",") for point in line], float) for line in points]


@pytest.mark.parametrize(("walk", "behind_the_ridge"), [(100, False), (1500, True)])
def test_the_cover_is_what_the_drones_of_that_flight_saw(walk, behind_the_ridge):
    flight = flown(through([(walk, 0)]), terrain="generated:ridge", radio_range=2000, relays=1)
    inside = covered(flight, np.array([-2500.0, 300.0, 1500.0]), np.zeros(1))
    assert inside.tolist() == [[False, True, behind_the_ridge]]


def test_it_is_framed_on_the_cover():
    """The cover runs from 200 m west of the base to 200 m past the turn, so it is 900 m long."""
    layers, _ = parts(plan_map(flown(out_and_back(500), relays=4)))
    (route,) = pixels(layers, ROUTE)
    base, turn = route[:, 0].min(), route[:, 0].max()
    range_px = (turn - base) * 200 / 500
    assert 0 < base - range_px < 0.1 * SIDE
    assert 0.9 * SIDE < turn + range_px < SIDE


def test_an_outage_is_drawn_from_where_the_link_ends(tmp_path):
    picture = tmp_path / "map.svg"
    assert (
        main(["plan", "--distance=450", "--duration=0", "--set=relays=0", f"--map={picture}"]) == 0
    )
    layers, rows = parts(picture.read_text())
    (route,), (outage,) = pixels(layers, ROUTE), pixels(layers, OUTAGE)
    base, turn = route[:, 0].min(), route[:, 0].max()
    metres = (outage[:, 0] - base) / (turn - base) * 450
    assert 300 < metres[0] < 400
    assert metres.max() == pytest.approx(450)
    assert rows[0][1].startswith("1 airframe (relays=0). The team was linked for")


def test_the_legend_names_every_layer_and_every_zone(tmp_path):
    def square(name, west, south, side):
        corners = [(west + side * x, south + side * y) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
        ring = [MapFrame(47, 8).wgs84_from_map(*corner)[::-1] for corner in [*corners, corners[0]]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}

    zones = [square("Search area", -900, -900, 1800), square("<b>Mast</b> & \x01co", 80, 120, 60)]
    fence = tmp_path / "fence.geojson"
    fence.write_text(json.dumps({"type": "FeatureCollection", "features": zones}))
    place = {"base_latitude": 47, "base_longitude": 8}
    layers, rows = parts(plan_map(flown(out_and_back(450), relays=0, geofence=str(fence), **place)))
    symbols = [symbol.attrib for symbol, _ in rows if symbol is not None]
    assert len(layers) > 6
    assert all(layer.attrib in symbols for layer in layers)
    named = {symbol.get("stroke"): words for symbol, words in rows if symbol is not None}
    assert named[STAY_INSIDE] == "Zone 1, Search area: stay inside (its edge is off this map)"
    assert named[KEEP_OUT].split() == ["Zone", "2,", "<b>Mast</b>", "&", "co:", "keep", "out"]
