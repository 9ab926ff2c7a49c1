"""Elevation files as users download them, all holding the same made-up ground."""

import gzip
import json
import zipfile

import numpy as np
import pytest

from lifeline_ros.cli import main
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.tiles import missing_ground

rasterio = pytest.importorskip("rasterio")
from rasterio.warp import transform  # noqa: E402

LATITUDE, LONGITUDE = 46.5, 7.995
FRAME = f"+proj=aeqd +lat_0={LATITUDE} +lon_0={LONGITUDE} +datum=WGS84"
PLACES = np.random.default_rng(1).uniform(-700, 700, (2, 500))


def truth(x, y):
    return 1500 + 0.3 * x - 0.2 * y + 60 * np.exp(-((x - 300) ** 2 + y**2) / 300**2)


def write(path, crs="EPSG:4326", pixel=1 / 3600, columns=(-60, 60), edit=None, unit=None, **extra):
    (east,), (north,) = transform(FRAME, crs, [0], [0])
    half = max(map(abs, columns))
    grid = rasterio.Affine(pixel, 0, east + columns[0] * pixel, 0, -pixel, north + half * pixel)
    across, down = np.meshgrid(np.arange(columns[1] - columns[0]), np.arange(2 * half))
    u, v = grid.c + (across + 0.5) * pixel, grid.f - (down + 0.5) * pixel
    x, y = (np.reshape(a, u.shape) for a in transform(crs, FRAME, u.ravel(), v.ravel()))
    values = edit(truth(x, y), x, y) if edit else truth(x, y)
    profile = {"count": 1, "dtype": "float32", "crs": crs, "transform": grid} | extra
    with rasterio.open(path, "w", "GTiff", u.shape[1], u.shape[0], **profile) as file:
        file.write(values.astype(profile["dtype"]), 1)
        if unit:
            file.units = [unit]
    return path


def load(path, **settings):
    here = {"base_latitude": LATITUDE, "base_longitude": LONGITUDE, "relays": 3}
    return load_terrain(Settings(terrain=str(path), **here | settings))


def errors(terrain):
    return terrain.heights_at(*PLACES) + terrain.site.altitude - truth(*PLACES)


def in_feet(z, x, y):
    return z / 0.3048


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"crs": "EPSG:32632", "pixel": 25},
        {"crs": "EPSG:2056", "pixel": 25},
        {"crs": "EPSG:3857", "pixel": 30},
        {"edit": in_feet, "unit": "ft"},
        {"edit": in_feet, "crs": "EPSG:32632+6360", "pixel": 25},
        {"edit": in_feet, "crs": "+proj=utm +zone=32 +datum=WGS84 +units=us-ft", "pixel": 80},
    ],
    ids=["degrees", "utm", "swiss", "mercator", "feet", "vertical_feet", "laid_out_in_feet"],
)
def test_any_projection_and_unit_gives_the_same_ground(tmp_path, form):
    terrain = load(write(tmp_path / "ground.tif", **form))
    assert np.abs(errors(terrain)).max() < 0.6
    assert terrain.height(0, 0) == 0


def test_tiles_that_only_touch_leave_no_seam(tmp_path):
    write(tmp_path / "west.tif", columns=(-60, 3))
    write(tmp_path / "east.TIF", columns=(3, 60))
    write(tmp_path / "east_num.tif", dtype="uint8", edit=lambda z, x, y: 0 * z)
    assert np.abs(errors(load(tmp_path))).max() < 0.6


def test_a_fine_model_keeps_its_masts(tmp_path):
    def mast(z, x, y):
        return z + 80 * (np.hypot(x - 205, y - 105) < 2)

    terrain = load(write(tmp_path / "lidar.tif", "EPSG:32632", 2, (-150, 150), mast))
    near = terrain.heights_at(np.arange(190, 221, 10), np.arange(90, 121, 10)[:, None])
    assert near.max() + terrain.site.altitude > truth(205, 105) + 80 - 5


def test_srtm_plain_zipped_and_gzipped_across_a_seam(tmp_path):
    column = np.arange(1201)
    for longitude in (7, 8):
        data = np.tile(1000 + column + 1200 * (longitude - 7), (1201, 1)).astype(">i2").tobytes()
        name = f"N46E00{longitude}.hgt"
        for folder in ("plain", "zip", "gz"):
            (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / "plain" / name).write_bytes(data)
        (tmp_path / "gz" / f"{name}.gz").write_bytes(gzip.compress(data, 1))
        with zipfile.ZipFile(tmp_path / "zip" / f"N46E00{longitude}.SRTMGL3.hgt.zip", "w") as file:
            file.writestr(name, data)
    plain = load(tmp_path / "plain")
    assert plain.site.altitude == 2194
    assert plain.height(1000, 0) == pytest.approx(1000 / 63.97, abs=0.1)
    assert {load(tmp_path / folder).digest for folder in ("zip", "gz")} == {plain.digest}


@pytest.mark.parametrize("nodata", [-32768, None])
def test_a_small_void_over_a_summit_is_filled_no_lower(tmp_path, nodata):
    def hole(z, x, y):
        return np.where(np.hypot(x - 300, y) < 150, -32768, z)

    terrain = load(write(tmp_path / "void.tif", edit=hole, nodata=nodata))
    assert terrain.height(300, 0) + terrain.site.altitude >= truth(300, 0)
    assert errors(terrain).max() < 100
    (note,) = missing_ground(terrain, 800, [(0, 0), (700, 0)])
    assert note.startswith("voids were filled")
    assert "m east of the base" in note
    assert not missing_ground(terrain, 800, [(0, 0), (-700, 0)])


def test_missing_ground_is_a_wall(tmp_path):
    def hole(z, x, y):
        return np.where(np.hypot(x - 600, y) < 400, np.nan, z)

    terrain = load(write(tmp_path / "void.tif", edit=hole))
    assert terrain.knows(100, 0)
    assert not terrain.knows(300, 0)
    assert not terrain.knows(-5000, 0)
    assert not terrain.sees((0, 0, 3000), (1100, 0, 3000))


def cut_short(path):
    path.write_bytes(write(path).read_bytes()[:20_000])


def oversized(path):
    (east,), (north,) = transform(FRAME, "EPSG:32632", [0], [0])
    grid = rasterio.Affine(0.05, 0, east - 1500, 0, -0.05, north + 1500)
    shape = {"count": 1, "dtype": "int16", "tiled": True, "sparse_ok": True}
    rasterio.open(path, "w", "GTiff", 60_000, 60_000, crs=32632, transform=grid, **shape).close()


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.tif", lambda path: None, "No such file"),
        ("a.tif", lambda path: path.write_text("<html>Please log in"), "damaged"),
        ("a.tif", cut_short, "damaged"),
        ("a.tif", oversized, "too large"),
        ("a.tif", lambda path: write(path, transform=None), "where it lies"),
        ("a.tif", lambda path: write(path, count=3), "is a picture"),
        ("a.tif", lambda path: write(path, edit=lambda z, x, y: z + 9000), "If that is feet"),
        ("a.tif", lambda path: write(path, unit="degC"), "expected metres or feet"),
        ("a.tif", lambda path: write(path, pixel=1 / 120, columns=(-5, 5)), "too few to fly by"),
        ("a.tif", lambda path: write(path, columns=(300, 320)), "add the tile N46E007.*covers"),
        ("tile.hgt", lambda path: path.write_bytes(bytes(2 * 1201**2)), "keep its name"),
        ("N46E007.hgt", lambda path: path.write_bytes(bytes(1000)), "cut short"),
        ("a.zip", lambda path: path.write_bytes(b"PK\x03\x04"), "damaged"),
        ("a.png", lambda path: path.write_bytes(b"x"), "expected GeoTIFF"),
        ("empty", lambda path: path.mkdir(), "expected GeoTIFF"),
        ("a.npz", lambda path: path.write_bytes(b"x"), "damaged"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, name, make, words):
    make(tmp_path / name)
    with pytest.raises(InputError, match=words) as error:
        load(tmp_path / name)
    assert name in str(error.value)


def test_the_command_cuts_the_same_ground_and_says_where_it_ends(tmp_path, capsys):
    source, cut = write(tmp_path / "ground.tif"), tmp_path / "area.npz"
    base = [f"--set=base_latitude={LATITUDE}", f"--set=base_longitude={LONGITUDE}"]
    command = ["terrain", str(source), "-o", str(cut), *base, "--set=relays=3", "--json"]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["digest"] == load(cut).digest == load(source).digest

    (track := tmp_path / "walk.csv").write_text("time,x,y\n0,0,0\n3000,3000,0\n")
    assert main([*command, "--track", str(track)]) == 2
    assert "east of the base" in capsys.readouterr().err
    assert load(cut).digest == load(source).digest

    moved = load(cut, base_latitude=LATITUDE + 0.002)
    assert moved.site.altitude == pytest.approx(truth(0, 222.3), abs=0.5)
    assert moved.height(0, 0) == pytest.approx(0, abs=0.06)
    assert moved.digest != load(cut).digest
    with pytest.raises(InputError, match="cut it again"):
        load(cut, base_latitude=LATITUDE + 0.1)
