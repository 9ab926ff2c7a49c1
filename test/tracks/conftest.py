import pytest

from lifeline_ros.tracks import read_track


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes and reads them as a track."""

    def read(content, **options):
        path = tmp_path / "walk"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_track(path, **options)

    return read
