"""Zones as authorities, ground stations and drawing programs write them."""

import json
import zipfile
from math import cos, hypot, sin

import numpy as np
import pytest
from field.fleet_files import BASE, write_fleet_file

from lifeline_ros.cli import main
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.field import read_fleet_file
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.settings_file import load_settings
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.fence import load_fence, nearby_zones, zone_notes

HERE = MapFrame(46.6, 9.0)


def at(x, y, frame=HERE):
    return list(frame.wgs84_from_map(x, y))[::-1]


def box(west, south, east, north, frame=HERE):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return [at(x, y, frame) for x, y in corners]


AREA, DAM = box(-1200, -1200, 1200, 1200), box(250, -150, 550, 150)


def feature(*rings, kind="Polygon", **properties):
    coordinates = rings if kind.endswith("Polygon") else rings[0]
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def ed269(projection, restriction="PROHIBITED", key="features", **volume):
    volume = {"uomDimensions": "M", "lowerLimit": 0, "horizontalProjection": projection} | volume
    zone = {"name": "Dam", "type": "COMMON", "restriction": restriction, "geometry": [volume]}
    return json.dumps({key: [zone]})


def ed318(centre, radius, kind="PROHIBITED"):
    zone = feature(centre, kind="Point", name=[{"lang": "en", "text": "Dam"}], type=kind)
    zone["geometry"]["extent"] = {"subType": "Circle", "radius": radius}
    return collection(zone)


def plan(polygons=(), circles=()):
    fence = {
        "polygons": [{"inclusion": i, "polygon": [c[::-1] for c in r[:-1]]} for i, r in polygons],
        "circles": [
            {"inclusion": i, "circle": {"center": c[::-1], "radius": r}} for i, c, r in circles
        ],
    }
    return json.dumps({"fileType": "Plan", "geoFence": fence | {"version": 2}})


def coordinates(ring):
    return f"<coordinates>{' '.join(f'{x},{y},0' for x, y in ring)}</coordinates>"


def polygon(outline, *holes):
    outer, *inner = (f"<LinearRing>{coordinates(r)}</LinearRing>" for r in (outline, *holes))
    boundaries = f"<innerBoundaryIs>{''.join(inner)}</innerBoundaryIs>" * bool(inner)
    return f"<Polygon>{boundaries}<outerBoundaryIs>{outer}</outerBoundaryIs></Polygon>"


def kml(shape, name="Dam", folder="Layer", data=""):
    mark = f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{shape}</Placemark>"
    return f"<kml><Document><Folder><name>{folder}</name>{mark}</Folder></Document></kml>"


@pytest.fixture
def given(tmp_path):
    def settings(text, setting="geofence", frame=HERE):
        (path := tmp_path / "zones").write_bytes(text if isinstance(text, bytes) else text.encode())
        place = {"base_latitude": frame.latitude_deg, "base_longitude": frame.longitude_deg}
        return Settings(**{setting: str(path)}, **place, relays=6)

    return settings


def allowed(settings, *places):
    bounds = rules_for(settings).space.bounds
    return [bool(bounds.room_at(place)) for place in places]


DAMS = {
    "geojson": collection(feature(DAM, name="Dam")),
    "ed269": ed269({"type": "Polygon", "coordinates": [DAM]}),
    "ed269_circle": ed269(
        {"type": "Circle", "center": at(400, 0), "radius": 150}, key="UASZoneList"
    ),
    "ed318": ed318(at(400, 0), 150),
    "radius": collection(feature(at(400, 0), kind="Point", Name="Dam", radius="0.15 km")),
    "plan": plan([(False, DAM)]),
    "plan_circle": plan(circles=[(False, at(400, 0), 150)]),
    "kml": kml(polygon(DAM)),
    "kml_line": kml(f"<LineString>{coordinates(DAM)}</LineString>"),
    "kml_circle": kml(
        f"<Point>{coordinates([at(400, 0)])}</Point>",
        data='<Data name="radius"><value>150</value></Data>',
    ),
}


@pytest.mark.parametrize("setting", ["geofence", "no_fly"])
@pytest.mark.parametrize("form", DAMS)
def test_each_format_gives_the_same_zone_and_names_it(form, setting, given):
    settings = given(DAMS[form], setting)
    places = (200, 0), (255, 0), (400, 0), (400, 145), (400, 210), (600, 0)
    assert allowed(settings, *places) == [True, False, False, False, True, True]
    note = zone_notes(settings)[0]
    name = {"plan": "polygon 1", "plan_circle": "circle 1"}.get(form, "Dam")
    assert note.startswith(f"{setting}: keep out of '{name}'")
    assert note.endswith("250 m east of the base")


@pytest.mark.parametrize("radius", [30, 3000, 9999, 100_000])
def test_a_circle_is_round_and_errs_on_the_safe_side(radius, given):
    (zone,) = nearby_zones(given(ed318(at(0, radius + 500), radius)))
    assert 499.7 < hypot(*zone.edge) <= 500.01
    (area,) = nearby_zones(given(plan(circles=[(True, at(0, 0), min(radius, 20_000))])))
    assert np.hypot(*np.array(area.rings[0]).T) == pytest.approx(min(radius, 20_000), abs=0.02)


@pytest.mark.parametrize(
    "text",
    [
        collection(feature(AREA, name="Hospital", type="PROHIBITED")),
        collection(feature(AREA, name="Hospital", Restriction="req_authorisation")),
        collection(feature(AREA, name="Hospital", zone_type="noFly")),
        collection(feature(AREA, name="Hospital", inclusion=False)),
        collection(feature(AREA, name="Hospital", keep_out="yes")),
        ed269({"type": "Polygon", "coordinates": [AREA]}, "CONDITIONAL"),
        ed318(at(100, 0), 900, "REQ_AUTHORIZATION"),
        plan([(False, AREA)]),
        kml(polygon(AREA), folder="No-fly zones"),
        kml(polygon(AREA), data='<SimpleData name="type">PROHIBITED</SimpleData>'),
        kml(polygon(AREA + AREA), "Keep out"),
        *(
            kml(polygon(AREA), name)
            for name in ("Flugverbotszone", "Zone interdite", "Área Proíbida", "NFZ_3", "ED-R 146")
        ),
    ],
    ids=range(16),
)
def test_a_no_fly_zone_that_holds_the_base_never_becomes_the_area_to_fly_in(text, given):
    with pytest.raises(InputError, match=r"the base is inside '.+', a no-fly zone"):
        load_fence(given(text))


@pytest.mark.parametrize(
    "name", ["Unrestricted area", "Non-restricted", "No restrictions", "Exclusive use", "Sector 4"]
)
def test_an_area_that_holds_the_base_is_stayed_inside_unless_it_is_given_as_no_fly(name, given):
    text = kml(polygon(AREA), name, folder="Area and no-fly zones")
    assert [(z.name, z.taken) for z in nearby_zones(given(text))] == [(name, "stay inside")]
    with pytest.raises(InputError, match=f"the base is inside '{name}'"):
        load_fence(given(text, "no_fly"))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            collection(feature(AREA, name="Keep in: A"), feature(DAM, name="Keep in: B")),
            "Keep in: B",
        ),
        (plan([(True, AREA)], [(True, at(900_000, 0), 100)]), "circle 1"),
    ],
    ids=["named", "plan"],
)
def test_an_area_to_stay_inside_must_hold_the_base(text, name, given):
    with pytest.raises(InputError, match=f"'{name}' is to be stayed inside"):
        load_fence(given(text))


def test_a_zone_without_restriction_binds_only_as_no_fly(given):
    text = ed318(at(400, 0), 150, "NO_RESTRICTION")
    assert allowed(given(text), (400, 0)) == [True]
    assert "'Dam' does not bind the fleet" in zone_notes(given(text))[0]
    assert allowed(given(text, "no_fly"), (400, 0)) == [False]


def test_a_long_side_follows_its_parallel(given):
    south = at(0, 300)[1]
    ring = [[8.3, south], [9.7, south], [9.7, 47], [8.3, 47], [8.3, south]]
    assert allowed(given(collection(feature(ring))), (0, 260), (0, 300)) == [True, False]


@pytest.mark.parametrize("edge", [(180, 90), (179.9, 85)])
def test_a_mask_over_the_world_leaves_its_hole(edge, given):
    x, y = edge
    world = [[-x, -y], [x, -y], [x, y], [-x, y], [-x, -y]]
    assert allowed(given(collection(feature(world, AREA))), (1100, 0), (1300, 0)) == [True, False]


def test_several_holes_in_one_boundary(given):
    holes = box(-300, -300, 300, 300), box(500, 500, 900, 900)
    settings = given(kml(polygon(AREA, *holes)))
    assert [(zone.taken, len(zone.rings)) for zone in nearby_zones(settings)] == [("keep out", 3)]
    assert allowed(settings, (200, 0), (400, 400), (700, 700)) == [True, False, True]


def test_a_zone_across_the_180th_meridian(given):
    fiji = MapFrame(-16.8, 179.997)
    settings = given(collection(feature(box(250, -150, 550, 150, fiji))), "no_fly", fiji)
    assert allowed(settings, (200, 0), (400, 0), (600, 0)) == [True, False, True]


def test_what_is_no_zone_is_named_and_a_cable_is_not_crossed(given):
    cable = feature([at(400, -500), at(400, 500)], kind="LineString", name="Cable")
    text = collection(
        feature(box(-900, 0, -700, 90)), cable, feature(at(9, 9), kind="Point", name="Hut")
    )
    told = "\n".join(zone_notes(given(text)))
    assert "'Cable' is an open line" in told
    assert "'Hut' is a point with no radius" in told
    assert allowed(given(text, "no_fly"), (400, 0), (500, 0)) == [False, True]


def test_of_a_national_file_only_the_near_zones_are_kept_and_none_becomes_the_area(given):
    rounds = [[cos(k / 5) / 100, sin(k / 5) / 100] for k in range(32)]
    far = [
        feature([[10 + n % 40 / 8 + x, 47 + n // 40 / 8 + y] for x, y in rounds], name=f"Z{n}")
        for n in range(1000)
    ]
    far.append(feature([[12, 48], [12, 48.1]], name="Broken, but far away"))
    assert [
        z.name for z in load_fence(given(collection(*far, feature(DAM, name="Dam")))).zones
    ] == ["Dam"]
    assert "km away: check the file" in zone_notes(given(collection(*far), "no_fly"))[0]
    with pytest.raises(InputError, match="inside 'Z', in what looks like a region's list"):
        load_fence(given(collection(*far, feature(AREA, name="Z"))))


def test_the_grid_agrees_with_the_geometry_of_overlapping_zones(given):
    random = np.random.default_rng(3)
    circles = [
        (random.uniform(300, 1200, 2) * random.choice([-1, 1], 2), r) for r in range(20, 260, 20)
    ]
    text = plan(circles=[(True, at(0, 0), 1400), *((False, at(*c), r) for c, r in circles)])
    places = random.uniform(-1500, 1500, (3000, 2))
    room = np.min(
        [1400 - np.hypot(*places.T), *(np.hypot(*(places - c).T) - r for c, r in circles)], 0
    )
    open_places = np.array(allowed(given(text), *places.tolist()))
    assert not open_places[room < 3].any()
    assert open_places[room > 50].all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#saved by a ground station\r\n46.58 8.98\r\n46.58 9.01\r\n", r"Mission Planner's \.poly"),
        ("* Airspace\nAC R\nAN Range\nDP 46:36:00 N 009:00:30 E\n", "OpenAir"),
        ("QGC WPL 110\n0\t1\t0\t5001\t4\t0\t0\t0\t46.5\t9.0\t0\t1\n", "fence list"),
        ("lat,lon\n46.58,8.98\n", "CSV"),
        ("POLYGON ((9 46, 9 47, 10 47, 9 46))", "WKT"),
        (b"\x00\x00\x27\x0a" + bytes(96), "shapefile"),
        (b"SQLite format 3\x00" + bytes(96), "GeoPackage"),
        ('<?xml version="1.0"?><gpx version="1.1"></gpx>', "GPX"),
        ('<message:AIXMBasicMessage xmlns:message="m"/>', "AIXM"),
        ('{"type": "Topology", "objects": {}}', "TopoJSON"),
        ('{"features": [{"geometry": {"rings": [[[9, 46]]]}}]}', "Esri JSON"),
        ("<kml><NetworkLink><Link><href>more.kml</href></Link></NetworkLink></kml>", "links to"),
        (plan(), "plan with no fence"),
        (collection(feature(DAM))[:-20], "line 1, column .*: the JSON is damaged or cut short"),
        ("[" * 100_000, "nests too deeply"),
        (collection(feature(DAM)).replace("[[[9.", f"[[[{'9' * 5000}, 9."), "not in degrees"),
        (collection(feature([[9, None], "x", 3])), "not a longitude and a latitude"),
        (ed318(at(400, 0), -5), "the radius '-5'"),
        (ed318(at(400, 0), None), "circle with the radius"),
        (collection(feature(DAM), feature([c[::-1] for c in DAM])), "longitude must come first"),
        (collection(feature([[9.01, 46.61], [100, -40]] * 700 + [[9.02, 46.61]])), "km of outline"),
    ],
    ids=range(21),
)
def test_other_formats_are_named_and_damage_is_told_in_plain_words(text, words, given):
    with pytest.raises(InputError, match=words):
        load_fence(given(text, "no_fly"))


def test_no_fly_takes_lists_folders_archives_and_repeats(tmp_path):
    (folder := tmp_path / "zones").mkdir()
    (folder / "a.json").write_text(collection(feature(DAM, name="A")))
    (folder / "notes.txt").write_text("From the aviation authority.")
    with zipfile.ZipFile(tmp_path / "more.zip", "w") as archive:
        archive.writestr("b.kml", kml(polygon(box(-600, 0, -500, 90)), "B"))
        archive.writestr("c.kml", kml(polygon(box(-900, 0, -800, 90)), "C"))
    (site := tmp_path / "site.yaml").write_text("no_fly: [zones, more.zip]\n")
    place = ["base_latitude=46.6", "base_longitude=9"]
    repeated = [f"no_fly={folder}", f"no_fly={tmp_path / 'more.zip'}"]
    for settings, _ in (load_settings(site, place), load_settings(None, place + repeated)):
        assert [zone.name for zone in nearby_zones(settings)] == ["A", "B", "C"]
        assert zone_notes(settings)[0] == "no_fly: not read: notes.txt"
    assert "is not in force" in load_settings(site, ["no_fly=other.kml"])[1][0]
    (folder / "range.txt").write_text("AC R\nAN Range\n")
    with pytest.raises(InputError, match=r"range\.txt: is an OpenAir"):
        load_fence(settings)


def test_simulate_names_the_zone_and_keeps_out_of_it(tmp_path, capsys):
    (zones := tmp_path / "zones.json").write_text(
        collection(feature(box(90, -600, 200, 600), name="Dam\x1b"))
    )
    east = at(250, 0)[0]
    (walk := tmp_path / "walk.csv").write_text(f"time,lat,lon\n0,46.6,9\n120,46.6,{east}\n")
    trace = tmp_path / "trace.csv"
    main(
        [
            "simulate",
            f"--track={walk}",
            f"--set=no_fly={zones}",
            "--set=relays=1",
            f"--trace={trace}",
            "--json",
        ]
    )
    assert "note: no_fly: keep out of 'Dam' (" in capsys.readouterr().err
    assert 40 < np.genfromtxt(trace, delimiter=",", names=True)["x"].max() < 90


def test_a_fleet_file_names_its_zones_for_the_launch_and_for_preflight(tmp_path):
    ring = box(250, -150, 550, 150, MapFrame(BASE["latitude"], BASE["longitude"]))
    (tmp_path / "zones.json").write_text(collection(feature(ring, name="Dam")))
    link = {"link": "mavlink", "address": "udpin:127.0.0.1:14540", "system_id": 1}
    file = read_fleet_file(str(write_fleet_file(tmp_path, [link], no_fly="zones.json")))
    assert "no_fly: keep out of 'Dam'" in "\n".join(file.notes)


def test_a_second_team_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", "--team", "Alder", "--team", "Birch"])
    assert "--team is given twice" in capsys.readouterr().err
