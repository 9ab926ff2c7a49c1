"""Finding the elevation files in a folder or an archive."""

import gzip
import lzma
import os
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import IO

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.elevation.source import (
    Source,
    check_sidecar,
    driver_by_content,
    driver_for,
)
from lifeline_ros.terrain.elevation.vrt import vrt_sources

MOST_FILES = 20_000
MOST_GROWTH, ALWAYS_UNPACKED = 100, 300_000_000
"""An archive may unpack to so many times its size, or to so many bytes if that is more."""
_TAR = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tar.xz", ".txz")
# The quality layers that come in one download with ASTER, ALOS and Copernicus heights.
_NOT_HEIGHTS = re.compile(
    r"(_(num|msk|stk|edm|flm|hem|wbm|ql|ql_abs|ql_rel)\.tiff?$)|(^|/)(\.[^./]|__MACOSX/)", re.I
)
_NEEDS_UNPACKING = re.compile(
    r"\.(vrt|prj|msk|ovr|asc|txt|grd|agr|dat|xyz|dem|bil|flt|zip|tar|t?gz)$", re.IGNORECASE
)
_CONVERT = "convert it with `gdal_translate FILE ground.tif`"
_OTHERS = {
    (".img",): f"an Erdas Imagine file: {_CONVERT}",
    (".nc", ".h5", ".hdf"): f"netCDF or HDF: {_CONVERT}",
    (".gpkg",): f"a GeoPackage: {_CONVERT}",
    (".jp2",): f"JPEG 2000: {_CONVERT}",
    (".adf",): f"an ArcInfo binary grid: {_CONVERT}",
    (".sdat", ".bt", ".rst", ".ers", ".grd"): f"a GIS program's own grid: {_CONVERT}",
    (".las", ".laz"): "a cloud of lidar points: download the model that was made from it",
    (".7z", ".rar", ".zst"): "an archive of a kind that is not read: unpack it",
}


class Finder:
    """Archives that GDAL cannot safely read in place are unpacked into `scratch`."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._unread: list[str] = []
        self.notes: list[str] = []

    def find(self, path: Path) -> list[Source]:
        found = list((self._folder if path.is_dir() else self._file)(path, str(path), 0))
        _check_sidecars(found)
        if not found:
            raise InputError(
                self._unread[0]
                if self._unread
                else f"terrain {path}: expected GeoTIFF (.tif), SRTM (.hgt), ASCII grids, DTED or "
                "VRT, alone or in a zip or tar archive, or the .npz from `lifeline terrain`"
            )
        if self._unread:
            self.notes.append(f"files not read: {len(self._unread):,}. {self._unread[0]}")
        # A file that a VRT describes is read only as the VRT describes it.
        described = {source.name for source in found if source.is_described}
        return [s for s in found if s.is_described or os.path.realpath(s.name) not in described]

    def _folder(self, folder: Path, shown: str, depth: int) -> Iterator[Source]:
        files = sorted(islice(folder.rglob("*"), MOST_FILES + 1))
        if len(files) > MOST_FILES:
            raise InputError(f"{shown} holds over {MOST_FILES:,} files: name the tiles' own folder")
        for file in files:
            name = file.relative_to(folder).as_posix()
            if file.is_file() and not _NOT_HEIGHTS.search(name):
                yield from self._file(file, f"{shown}/{name}", depth)

    def _file(self, file: Path, shown: str, depth: int) -> Iterator[Source]:
        name = file.name.lower()
        if not file.is_file():
            return
        if name.endswith(".vrt"):
            yield from vrt_sources(file, shown, self.notes)
        elif name.endswith((".zip", *_TAR)):
            if depth > 1:
                raise InputError(f"{shown} is an archive within archives: unpack it")
            yield from self._archive(file, shown, depth + 1)
        elif driver := driver_by_content(file):
            yield Source("/vsigzip/" * name.endswith(".gz") + str(file.absolute()), shown, driver)
        else:
            self._unread += [
                f"{shown} is {what}" for ends, what in _OTHERS.items() if name.endswith(ends)
            ]

    def _archive(self, file: Path, shown: str, depth: int) -> list[Source]:
        folder = Path(mkdtemp(dir=self._scratch))
        budget = _Budget(shown, max(MOST_GROWTH * file.stat().st_size, ALWAYS_UNPACKED))
        if depth > 1:  # Or each of many small archives within one would have that much.
            budget.bytes -= sum(f.stat().st_size for f in self._scratch.rglob("*"))
        try:
            if file.suffix.lower() == ".zip":
                with zipfile.ZipFile(file) as zipped:
                    members = [m for m in zipped.infolist() if not m.is_dir()]
                    for member in members:
                        budget.admit(member.filename, member.file_size)
                    names = sorted(
                        m.filename for m in members if not _NOT_HEIGHTS.search(m.filename)
                    )
                    if not any(map(_NEEDS_UNPACKING.search, names)) and any(map(driver_for, names)):
                        return [
                            Source(f"/vsizip/{file.absolute()}/{name}", f"{shown}/{name}", driver)
                            for name in names
                            if (driver := driver_for(name))
                        ]
                    for name in names:
                        _save(zipped.open(name), folder, name)
            else:
                with tarfile.open(file) as tar:
                    for entry in tar:
                        budget.admit(entry.name, entry.size)
                        if entry.issym() or entry.islnk():
                            self._unread.append(
                                f"{shown}/{entry.name} is a link, which is not followed"
                            )
                        elif entry.isfile() and (content := tar.extractfile(entry)):
                            _save(content, folder, entry.name)
        except InputError:
            raise
        except (*_DAMAGE, OSError) as error:
            if isinstance(error, OSError) and error.strerror:
                raise InputError(f"cannot unpack {shown}: {error.strerror}") from error
            raise InputError(
                f"{shown} is damaged, encrypted or cut short: download it again"
            ) from error
        return list(self._folder(folder, shown, depth))


_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, zlib.error, lzma.LZMAError),
    *(EOFError, RuntimeError, ValueError),
)


class _Budget:
    def __init__(self, shown: str, size: int) -> None:
        self._shown, self._files, self.bytes = shown, MOST_FILES, size

    def admit(self, name: str, size: int) -> None:
        path = PurePosixPath(name.replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts:
            raise InputError(f"{self._shown} names {name!r:.80}, which is outside its own folder")
        self._files, self.bytes = self._files - 1, self.bytes - size
        if self._files < 0 or self.bytes < 0:
            raise InputError(
                f"{self._shown} unpacks to over {MOST_FILES:,} files, or to over {MOST_GROWTH} "
                "times its size: unpack the tiles that you need"
            )


def _save(content: IO[bytes], folder: Path, name: str) -> None:
    (path := folder / name.replace("\\", "/")).parent.mkdir(parents=True, exist_ok=True)
    with content, path.open("wb") as file:
        shutil.copyfileobj(content, file)


def _check_sidecars(sources: list[Source]) -> None:
    """GDAL finds them in any case of letters, and a sidecar may have sidecars of its own."""
    names: dict[Path, set[str]] = {}
    for file in (Path(source.name.removeprefix("/vsigzip/")) for source in sources):
        names.setdefault(file.parent, set()).add(file.name.lower())
    for folder, own in names.items():
        for file in folder.glob("*.[mMoO][sSvV][kKrR]"):
            if re.sub(r"(\.msk|\.ovr)+$", "", file.name.lower()) in own:
                check_sidecar(file)
