"""The geofence's file, as mapping programs write it."""

import json
import zipfile

import pytest

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.settings_file import load_settings
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.fence import zone_notes

AREA = [[10.99, 46.99], [11.01, 46.99], [11.01, 47.01], [10.99, 47.01], [10.99, 46.99]]
HOLE = [[11.003, 47.0], [11.005, 47.0], [11.005, 47.002], [11.003, 47.002], [11.003, 47.0]]
ZONE = [[east - 0.008, north] for east, north in HOLE]


def geojson(*polygons, name=""):
    shapes = ({"type": "Polygon", "coordinates": rings} for rings in polygons)
    features = [{"type": "Feature", "properties": {"name": name}, "geometry": s} for s in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def kml(*polygons):
    def boundary(side, ring):
        corners = " ".join(f"{east},{north},0" for east, north in ring)
        inner = f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"
        return f"<{side}BoundaryIs>{inner}</{side}BoundaryIs>"

    marks = (
        f"<Placemark><name>A & B</name><Polygon>{boundary('outer', outline)}"
        f"{''.join(boundary('inner', hole) for hole in holes)}</Polygon></Placemark>"
        for outline, *holes in polygons
    )
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
    )


def settings(path):
    return Settings(geofence=str(path), base_latitude=47, base_longitude=11, relays=4)


@pytest.mark.parametrize("form", ["geojson", "kml", "kmz", "utf-16"])
def test_drones_stay_inside_the_area_and_out_of_its_hole_and_the_zone(form, tmp_path):
    path, text = tmp_path / "fence", (geojson if form == "geojson" else kml)([AREA, HOLE], [ZONE])
    path.write_text(text, "utf-16" if form == "utf-16" else "utf-8")
    if form == "kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", text)
    assert zone_notes(settings(path))[-1].endswith("1 to stay inside, and 1 to keep out of")
    rules, places = rules_for(settings(path)), [(0, 500), (300, 110), (-300, 110), (800, 0)]
    assert [rules.fenced(place) == place for place in places] == [True, False, False, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("[1, 2]", "is JSON, but not GeoJSON"),
        ('{"type": "Point", "coordinates": [11, 47]}', "has no polygon"),
        (geojson([[corner[::-1] for corner in AREA]]), "longitude must come first"),
        (geojson([[[650_000 + east, 5e6 + north] for east, north in AREA]]), "not in degrees"),
        (geojson([AREA[:2]]), "fewer than three corners"),
        (geojson([AREA], name="No-fly zone"), "the base is inside"),
        (kml([AREA], [ZONE])[:-90], "cut short"),
        (geojson([[[east - 0.0028, north] for east, north in HOLE]]), "move the base or the fence"),
    ],
    ids=range(9),
)
def test_a_fence_that_cannot_be_trusted_is_refused(text, words, tmp_path):
    (path := tmp_path / "fence").write_text(text)
    with pytest.raises(InputError, match=words):
        rules_for(settings(path))


def test_a_settings_file_finds_the_fence_beside_it(tmp_path):
    (tmp_path / "area.json").write_text(geojson([AREA]))
    (tmp_path / "site.yaml").write_text("geofence: area.json\nterrain: generated:hill\n")
    found, _ = load_settings(tmp_path / "site.yaml")
    assert (found.geofence, found.terrain) == (str(tmp_path / "area.json"), "generated:hill")
