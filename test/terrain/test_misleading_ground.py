"""Elevation files that look clean and mean something else, and the formats that users download."""

import tarfile
import zipfile

import numpy as np
import pytest

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.notes import ground_notes

rasterio = pytest.importorskip("rasterio")
from rasterio.shutil import copy  # noqa: E402
from rasterio.vrt import WarpedVRT  # noqa: E402
from rasterio.warp import Resampling, transform  # noqa: E402

# On the middle meridian of UTM zone 32, where the grid's north is true north.
PLACE = {"base_latitude": 46.6, "base_longitude": 9.0}
(EAST,), (NORTH,) = transform("EPSG:4326", "EPSG:32632", [9.0], [46.6])
WALK = [(0.0, 0.0), (700.0, 0.0)]


def slope(x, y):
    return 640 + 0.05 * x + 0.02 * y


def write(path, height=slope, pixel=30, box=(-1500, -1500, 1500, 1500), unit=None, **profile):
    west, south, east, north = box
    x, y = np.meshgrid(
        np.arange(west, east, pixel) + pixel / 2, np.arange(north, south, -pixel) - pixel / 2
    )
    grid = rasterio.Affine(pixel, 0, EAST + west, 0, -pixel, NORTH + north)
    profile = {"count": 1, "dtype": "float32", "crs": "EPSG:32632", "transform": grid} | profile
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(path, "w", "GTiff", x.shape[1], x.shape[0], **profile) as file:
        file.write((height(x, y) + 0 * x).astype(profile["dtype"]), 1)
        if unit:
            file.units = [unit]
    return path


def settings(path, **more):
    return Settings(terrain=str(path), **PLACE | {"relays": 3} | more)


def above_sea(path, x, y=0, **more):
    terrain = load_terrain(settings(path, **more))
    return terrain.height(x, y) + terrain.site.altitude if terrain.knows(x, y) else None


def told(path, route=WALK, **more):
    return "\n".join(ground_notes(settings(path, **more), route))


def only_of_the_pads(path):
    return all("the pads stand on a slope" in note for note in told(path).splitlines())


def near(height):
    return pytest.approx(height, abs=0.6)


@pytest.mark.parametrize(("pixel", "half"), [(2, 800), (30, 1500), (90, 1530)])
@pytest.mark.parametrize(("level", "filler"), [(640, 0), (45, 0), (640, -99), (-380, 0)])
def test_a_border_of_filler_is_missing_ground(level, filler, pixel, half, tmp_path):
    def height(x, y):
        return np.where(x + 0.1 * y > 330, filler, level + 0.02 * x)

    path = write(tmp_path / "a.tif", height, pixel, (-half, -half, half, half), nodata=-9999)
    terrain = load_terrain(settings(path))
    east = np.array([terrain.height(x, 0) for x in range(0, 760, 10)])
    assert east[:20] == near(0.2 * np.arange(20))
    assert east.min() > -1
    assert not any(terrain.knows(x, 0) for x in range(380, 760, 10))
    assert "m east of the base: " in told(path)
    assert "only zeros or another filler" in told(path)


def test_a_border_that_resampling_has_blurred_is_missing_too(tmp_path):
    plain = write(tmp_path / "plain.tif", lambda x, y: np.where(x > 330, 0, slope(x, y)))
    with rasterio.open(plain) as file:
        copy(WarpedVRT(file, crs="EPSG:4326", resampling=Resampling.cubic), tmp_path / "a.tif")
    known = [z for x in range(0, 900, 10) if (z := above_sea(tmp_path / "a.tif", x)) is not None]
    assert 24 < len(known) < 35
    assert min(known) > 635


def test_zeros_never_win_over_a_neighbour_s_heights(tmp_path):
    write(tmp_path / "a.tif", lambda x, y: np.where(x > 330, 0, slope(x, y)), 10)
    write(tmp_path / "all_zero.tif", lambda x, y: 0, 20)
    write(tmp_path / "b.tif", box=(210, -1500, 1500, 1500))
    assert [above_sea(tmp_path, x) for x in range(0, 900, 10)] == near(
        slope(np.arange(0, 900, 10), 0)
    )
    assert not told(tmp_path)


def test_a_coast_is_told_from_a_border_in_the_same_file(tmp_path):
    def height(x, y):
        cliff = (np.abs(y - 300) < 40) & (x > -400) & (x < -200)
        return np.where(y < -600, 0, np.maximum(0.15 * (x + 400), 0) + 40 * cliff)

    path = write(tmp_path / "a.tif", height)
    assert [above_sea(path, -700, y) for y in (0, 300)] == [0, 0]
    assert above_sea(path, 500, -800) is None


@pytest.mark.parametrize(
    ("height", "expected"),
    [
        (lambda x, y: np.round(-4 + 0.01 * x), 2),
        (lambda x, y: 0 * x, 0),
        (lambda x, y: 25 * (np.hypot(x - 300, y - 300) < 30), 0),
        (lambda x, y: -400 + 0.05 * x, -370),
        (lambda x, y: np.maximum(-400 - 0.1 * x, -430), -430),
    ],
    ids=["polder", "level", "barn", "depression", "its_lake"],
)
def test_land_at_or_below_sea_level_is_flown_over_as_it_is(height, expected, tmp_path):
    path = write(tmp_path / "a.tif", height)
    assert above_sea(path, 600) == near(expected)
    assert rules_for(settings(path)).fenced((600, 0)) == (600, 0)


def test_a_sea_floor_is_covered_but_not_in_the_jordan_rift(tmp_path):
    path = write(tmp_path / "a.tif", lambda x, y: 8 - 0.2 * x)
    assert above_sea(path, 600) == near(0)
    assert "below sea level. They are taken as the sea's floor" in told(path)
    crs = f"+proj=tmerc +lat_0=31.5 +lon_0=35.3 +x_0={EAST} +y_0={NORTH} +datum=WGS84"
    path = write(tmp_path / "b.tif", lambda x, y: 8 - 0.2 * x, crs=crs)
    assert above_sea(path, 600, base_latitude=31.5, base_longitude=35.3) == near(-112)


@pytest.mark.parametrize(
    ("box", "pixel"),
    [((-1500, -1500, 1500, 1500), 10), ((300, -1500, 1500, 1500), 30)],
    ids=["overlapping", "touching"],
)
@pytest.mark.parametrize("shift", [0, 12, -50])
def test_files_that_disagree_are_named_with_the_difference(shift, box, pixel, tmp_path):
    def steep(x, y):
        return 900 + 0.5 * x + 20 * np.sin(y / 150)

    write(tmp_path / "a.tif", steep, box=(-1500, -1500, 300, 1500))
    write(tmp_path / "b.tif", lambda x, y: steep(x, y) + shift, pixel, box)
    words = rf"[ab]\.tif and .*[ab]\.tif differ by {abs(shift)} m"
    if shift == -50:
        with pytest.raises(InputError, match=words):
            told(tmp_path)
    else:
        assert ("differ by 12 m" in told(tmp_path)) if shift else only_of_the_pads(tmp_path)


def test_of_several_layers_none_is_silently_taken_for_the_ground(tmp_path):
    def trees(x, y):
        return 18 * ((x > 400) & (x < 800))

    write(tmp_path / "dgm.tif")
    write(tmp_path / "dom.tif", lambda x, y: slope(x, y) + trees(x, y))
    assert [above_sea(tmp_path, x) for x in (0, 600)] == near([640, 688])
    assert "dom.tif differ by 18 m in places" in told(tmp_path)
    write(tmp_path / "chm.tif", trees)
    with pytest.raises(InputError, match=r"chm\.tif and .*dgm\.tif differ"):
        told(tmp_path)


@pytest.mark.parametrize(
    ("profile", "more", "words"),
    [
        ({"unit": "ft"}, {"base_altitude": 640}, "differ by 445 m, as feet do from metres"),
        ({"height": lambda x, y: slope(x, y) / 0.3048}, {"base_altitude": 640}, "as feet do"),
        ({"height": lambda x, y: 100 * slope(x, y), "dtype": "int32"}, {}, "centimetres"),
        ({"height": lambda x, y: 4500 + 3 * x}, {}, "steeper than 72 degrees"),
    ],
)
def test_a_wrong_unit_is_refused(profile, more, words, tmp_path):
    with pytest.raises(InputError, match=words):
        rules_for(settings(write(tmp_path / "a.tif", **profile), **more))


def test_a_stated_unit_is_used_and_a_doubtful_height_is_told(tmp_path):
    path = write(tmp_path / "a.tif", lambda x, y: 100 * slope(x, y), unit="cm", dtype="int32")
    assert above_sea(path, 600) == near(670)
    assert "its heights are in 'cm'" in told(path)
    assert "differ by 60 m" in told(path, base_altitude=700)
    assert "climbs 400 m by its own" in ground_notes(settings(path), WALK, climb_m=400)[-1]


@pytest.mark.parametrize(
    ("pixel", "tree", "crown"), [(2, (-16, 0), 4), (1, (9, 9), 5), (5, (0, 13), 6), (10, (5, 5), 3)]
)
def test_a_tree_beside_the_base_does_not_lift_it(pixel, tree, crown, tmp_path):
    def height(x, y):
        return slope(x, y) + 30 * (np.hypot(x - tree[0], y - tree[1]) < crown)

    path = write(tmp_path / "a.tif", height, pixel, (-300, -300, 300, 300))
    assert [above_sea(path, x) for x in (0, 200)] == near([640, 650])
    assert "30 m tall stands" in told(path)
    assert pixel != 2 or above_sea(path, -20) > 665


@pytest.mark.parametrize(
    ("height", "words"),
    [
        (lambda x, y: 900 + 25 * (x < 0), "as on a tree or a cliff"),
        (lambda x, y: np.where(np.hypot(x, y) < 50, np.nan, 900), "the base is in a void"),
        (lambda x, y: 3000 + 0.4 * x, "puts the base at 3,000 m"),
    ],
)
def test_a_doubtful_height_at_the_base_is_told(height, words, tmp_path):
    assert words in told(write(tmp_path / "a.tif", height, 10))


def test_a_base_on_a_summit_stays_on_it(tmp_path):
    path = write(
        tmp_path / "a.tif", lambda x, y: 2000 - 0.6 * np.hypot(x, y), 30, (-1515, -1515, 1515, 1515)
    )
    assert above_sea(path, 0) == near(2000)
    assert only_of_the_pads(path)


def vrt(name, attributes='relativeToVRT="1"', band=""):
    return (
        f'<VRTDataset rasterXSize="100" rasterYSize="100"><SRS>EPSG:32632</SRS><GeoTransform>'
        f"{EAST - 1500}, 30, 0, {NORTH + 1500}, 0, -30</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{band}<SimpleSource>'
        f"<SourceFilename {attributes}>{name}</SourceFilename>"
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )


def downloads(folder):
    """Files and folders that all hold `slope`."""
    tif = write(folder / "plain" / "ground.tif")
    for name, driver in (("a.asc", "AAIGrid"), ("a.bil", "EHdr"), ("b.txt", "AAIGrid")):
        copy(tif, folder / name, driver=driver)
        yield folder / name
    copy(tif, tif.with_name("a.vrt"), driver="VRT")
    yield tif.with_name("a.vrt")
    with rasterio.open(tif) as file:
        copy(WarpedVRT(file, crs="EPSG:4326"), tif.with_name("warped.vrt"), driver="VRT")
    yield tif.with_name("warped.vrt")
    yield tif.parent
    bare = write(folder / "bare" / "ground.tif", lambda x, y: 100 * slope(x, y), crs=None)
    bare.with_name("a.vrt").write_text(vrt("ground.tif", band="<Scale>0.01</Scale>"))
    yield bare.parent
    beside = write(folder / "beside" / "ground.tif", crs=None)
    for text in ("EPSG:32632\n", (folder / "a.prj").read_text()):
        beside.with_suffix(".prj").write_text(text)
        yield beside
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        for name in ("a.asc", "a.prj"):
            archive.write(folder / name, f"tile/{name}")
    yield folder / "a.zip"
    for packing, content in (("", folder / "a.zip"), ("gz", tif.parent), ("xz", beside.parent)):
        with tarfile.open(path := folder / f"a.tar.{packing}".rstrip("."), f"w:{packing}") as tar:
            tar.add(content, f"./{content.name}")
        yield path


def test_what_users_download_gives_the_same_ground(tmp_path):
    for path in downloads(tmp_path):
        assert [above_sea(path, 0), above_sea(path, 600, -500)] == near([640, 660]), path
        assert not told(path)


def test_dted_with_its_coarse_level_beside_it(tmp_path):
    for level, count in ((0, 121), (1, 1201)):
        step = 1 / (count - 1)
        grid = rasterio.Affine(step, 0, 9 - step / 2, 0, -step, 47 + step / 2)
        profile = {"count": 1, "dtype": "int16", "crs": "EPSG:4326", "transform": grid}
        with rasterio.open(
            tmp_path / f"n46.dt{level}", "w", "DTED", count, count, **profile
        ) as file:
            file.write(np.full((count, count), 640 + 99 * (1 - level), "int16"), 1)
    assert above_sea(tmp_path, 300, base_longitude=9.5) == 640
    assert "add the tile N46E008" in told(tmp_path, [(0, 0), (-700, 0)], base_longitude=9.005)


@pytest.mark.parametrize(
    "name",
    [
        "../ground.tif",
        "{outside}",
        "link.tif",
        "/vsicurl/http://127.0.0.1/a.tif",
        "http://127.0.0.1/a.tif",
    ],
)
def test_a_vrt_reads_nothing_outside_its_folder(name, tmp_path):
    outside = write(tmp_path / "ground.tif")
    (folder := tmp_path / "download").mkdir()
    (folder / "link.tif").symlink_to(outside)
    (folder / "a.vrt").write_text(vrt(name.format(outside=outside)))
    with pytest.raises(InputError, match="not a file in its own folder"):
        told(folder / "a.vrt")


def test_nor_does_it_through_another_vrt_or_a_mask(tmp_path):
    write(tmp_path / "ground.tif")
    (folder := tmp_path / "download").mkdir()
    for name, words in (("inner.vrt", "not read through a VRT"), ("inner.tif", "not elevation")):
        (folder / name).write_text(vrt("../ground.tif"))
        (folder / "a.vrt").write_text(vrt(name))
        with pytest.raises(InputError, match=words):
            told(folder / "a.vrt")
    (folder / "b.tif.msk").write_text(vrt("../ground.tif"))
    with pytest.raises(InputError, match="may refer to other files"):
        told(write(folder / "b.tif"))


@pytest.mark.parametrize(
    ("name", "fields", "words"),
    [
        ("../a.tif", {}, "outside its own folder"),
        ("a.tif", {"type": tarfile.SYMTYPE, "linkname": "../ground.tif"}, "a link"),
        ("a.tif", {"size": 10**10}, "unpacks to over|cut short"),
        ("a.laz", {}, "a cloud of lidar points"),
    ],
)
def test_nor_does_an_archive(name, fields, words, tmp_path):
    entry = tarfile.TarInfo(name)
    for key, value in fields.items():
        setattr(entry, key, value)
    (tmp_path / "a.tar").write_bytes(entry.tobuf() + bytes(2048))
    with pytest.raises(InputError, match=words):
        told(tmp_path / "a.tar")


def test_a_missing_projection_is_named_as_such(tmp_path):
    with pytest.raises(
        InputError, match=r"projection is missing: put it beside the file as a\.prj"
    ):
        told(write(tmp_path / "a.tif", crs=None))


def test_missing_ground_is_told_only_where_it_matters_and_by_direction(tmp_path):
    path = write(
        tmp_path / "a.tif",
        lambda x, y: np.where(y > 300, np.nan, 12),
        box=(-600, -1500, 1500, 1500),
    )
    assert not told(path, relays=12)
    assert "north-east of the base, near the walk" in told(path, [(0, 0), (400, 0), (400, 250)])
    assert "north of the base: " in told(path, [(0, 0), (0, 700)])
    assert "a.tif has no heights there, as for water" in told(path, [(0, 0), (0, 700)])
    north, west = told(path, None).splitlines()
    assert "m north of the base" in north
    assert "m west of the base, and counts as a wall" in west
    assert "a.tif does not reach there" in west
    assert "tile" not in north + west


def test_the_ground_goes_on_past_15_km_and_its_end_is_told(tmp_path):
    path = write(tmp_path / "a.tif", lambda x, y: 640, 90, (-900, -900, 24_000, 900))
    far = {"radio_range": 5000, "relays": 6}
    assert above_sea(path, 19_000, **far) == 640
    assert not told(path, [(0, 0), (17_000, 0)], **far)
    assert "no drone goes more than 20 km" in told(path, [(0, 0), (22_000, 0)], **far)


@pytest.mark.parametrize("bank", [10, 25, 60])
def test_a_safe_link_from_the_base_is_a_link_where_a_bank_beside_it_grazes_the_ray(bank, tmp_path):
    """The Fresnel zone narrows towards an antenna far more slowly than a margin in height does."""

    def height(x, y):
        return 900 + bank * np.tanh(x / (3 * bank))

    path = write(tmp_path / "a.tif", height, 5)
    rules = rules_for(settings(path, radio_range=3000))
    space, step = rules.space, rules.settings.step
    places = [(x, y) for x in range(200, 1200, 20) for y in range(0, 1200, 100)]
    safe = [place for place in places if min(space.margins(None, place)[:2]) >= step]
    assert 0 < len(safe) < len(places)
    for place in safe:
        x, y, z = space.at(place, rules.cruise_level)
        assert space.link(space.antenna, (x, y, z - step)) >= 0, place


def test_pads_on_a_steep_slope_are_named_before_anything_flies(tmp_path):
    steep = write(tmp_path / "steep.tif", lambda x, y: 900 + 100 * np.tanh(x / 200))
    assert "the pads stand on a slope of 27 degrees" in told(steep)
    gentle = write(tmp_path / "gentle.tif", lambda x, y: 900 + 100 * np.tanh(x / 400))
    assert "pads" not in told(gentle)
