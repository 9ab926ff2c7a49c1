"""GDAL's virtual rasters, read as a list of files and of what the VRT says of each.

GDAL itself never opens one here, since it would follow a VRT to any file or server.
"""

import os
from math import ceil, floor, isfinite
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring
from rasterio import Affine
from rasterio.windows import Window

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.elevation.source import Source, driver_by_content, projection
from lifeline_ros.textfile import read_bytes

MOST_BYTES = 30_000_000
_CONVERT = "convert it with `gdal_translate FILE.vrt ground.tif`"
_SOURCES = "SimpleSource", "ComplexSource", "AveragedSource"
_CHANGES_HEIGHTS = "LUT", "Exponent", "ColorTableComponent"


def vrt_sources(file: Path, shown: str, notes: list[str]) -> list[Source]:
    data = read_bytes(file, max_bytes=MOST_BYTES)
    try:
        sources = _sources(fromstring(data, forbid_dtd=True), file.parent, os.path.dirname(shown))
    except InputError as error:
        raise InputError(f"{shown} {error}") from None
    except (ParseError, ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise InputError(f"{shown} is damaged, or is not a VRT: make it again") from error
    absent = [source.shown for source in sources if not os.path.isfile(source.name)]
    if len(absent) == len(sources):
        first = f", such as {absent[0]}" if absent else ""
        raise InputError(f"{shown} holds no heights itself, and its files are not there{first}")
    if absent:
        notes.append(
            f"{shown} names files that are not there: {len(absent):,}, such as {absent[0]}"
        )
    # A source that is listed twice would be read twice.
    there = {repr(source): source for source in sources if os.path.isfile(source.name)}
    return list(there.values())


def _sources(root: Element, folder: Path, shown: str) -> list[Source]:
    named = [
        each for each in root.iter() if each.tag.lower() in ("sourcefilename", "sourcedataset")
    ]
    files = {each: _within(folder, each.text or "", shown) for each in named}
    bands = root.findall("VRTRasterBand")
    if len(bands) > 2:
        raise InputError("is a picture: give only the elevation model itself")
    band = bands[0]
    unit = band.findtext("UnitType", "")
    scale, offset = _number(band.findtext("Scale", "1")), _number(band.findtext("Offset", "0"))
    if (warped := root.find("GDALWarpOptions/SourceDataset")) is not None:
        # Its ground is that of the one file, which is reprojected here in any case.
        voids = tuple(float(each.text or "") for each in root.iter("SrcNoDataReal"))
        crs = _projection(root.findtext(".//SourceSRS"))
        scaling = (scale, offset) if (scale, offset) != (1, 0) else None
        return [files[warped]._replace(crs=crs, nodata=voids, scaling=scaling, unit=unit)]
    entries = [each for each in band if each.tag.endswith("Source")]
    computed = any(each.tag in _CHANGES_HEIGHTS for each in band.iter())
    if (
        computed
        or band.get("subClass", "VRTSourcedRasterBand") != "VRTSourcedRasterBand"
        or any(each.tag not in _SOURCES for each in entries)
    ):
        raise InputError(f"computes its heights, or takes them from raw bytes: {_CONVERT}")
    crs, grid = _projection(root.findtext("SRS")), root.findtext("GeoTransform")
    transform = Affine.from_gdal(*map(_number, grid.split(","))) if grid else None
    sources = []
    for entry in entries:
        ratio = _number(entry.findtext("ScaleRatio", "1"))
        shift = _number(entry.findtext("ScaleOffset", "0"))
        scaling = ratio * scale, shift * scale + offset
        voids = tuple(float(text) for text in [entry.findtext("NODATA")] if text)
        voids += tuple((float(t) - shift) / ratio for t in [band.findtext("NoDataValue")] if t)
        source = files[entry.findall("SourceFilename")[0]]._replace(
            band=int(entry.findtext("SourceBand", "1")),
            crs=crs,
            transform=transform,
            nodata=voids,
            scaling=scaling if scaling != (1, 0) else None,
            unit=unit,
        )
        taken, placed = _rectangle(entry.find("SrcRect")), _rectangle(entry.find("DstRect"))
        if taken and placed:
            x, y, width, height = taken
            part = Window(
                floor(x), floor(y), ceil(x + width) - floor(x), ceil(y + height) - floor(y)
            )
            across, down = placed[2] / width, placed[3] / height
            moved = Affine(across, 0, placed[0] - x * across, 0, down, placed[1] - y * down)
            source = source._replace(part=part, transform=transform and _after(transform, moved))
        sources.append(source)
    return sources


def _within(folder: Path, name: str, shown: str) -> Source:
    name = name.strip().replace("\\", "/")
    home, path = Path(os.path.realpath(folder)), Path(os.path.realpath(folder / name))
    if ":" in name or name.startswith("/vsi") or not path.is_relative_to(home):
        raise InputError(
            f"names {name!r:.120}, which is not a file in its own folder or below: only those are "
            "read, so move the file there, and make the VRT again"
        )
    driver = driver_by_content(path) if os.path.isfile(path) else "absent"
    if driver is None or name.lower().endswith(".gz"):
        raise InputError(f"names {name!r:.120}, which is not read through a VRT: {_CONVERT}")
    return Source(str(path), os.path.join(shown, path.relative_to(home)), driver, is_described=True)


def _projection(text: str | None) -> object:
    if text and (crs := projection(text)) is None:
        raise InputError("has an SRS that is neither WKT nor an EPSG code")
    return crs if text else None


def _after(outer: Affine, inner: Affine) -> Affine:
    """The library's operator for this differs between its versions."""
    (a, b, c, d, e, f), (across, _, x, _, down, y) = outer[:6], inner[:6]
    return Affine(a * across, b * down, a * x + b * y + c, d * across, e * down, d * x + e * y + f)


def _rectangle(element: Element | None) -> list[float]:
    keys = () if element is None else ("xOff", "yOff", "xSize", "ySize")
    return [_number(element.attrib[key]) for key in keys if element is not None]


def _number(text: str) -> float:
    if not isfinite(number := float(text)):
        raise ValueError(text)
    return number
