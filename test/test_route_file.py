"""The setting `route`."""

import pytest

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.route_file import load_route


def test_a_file_of_several_routes_is_refused_with_advice_that_works(tmp_path):
    routes = "".join(
        f'<rte><rtept lat="{lat}" lon="11.5"/><rtept lat="{lat}" lon="11.51"/></rte>'
        for lat in (47.5, 47.52)
    )
    (file := tmp_path / "routes.gpx").write_text(f"<gpx>{routes}</gpx>")
    with pytest.raises(InputError, match=r"holds 2 walks.*a file of its own") as refusal:
        load_route(Settings(route=str(file), base_latitude=47.5, base_longitude=11.5))
    assert "--team" not in str(refusal.value)
