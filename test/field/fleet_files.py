"""Fleet files for the tests."""

import yaml

BASE = {"latitude": 45.9, "longitude": 6.9, "altitude": 1000}
PADS = (-10, 0), (0, -10), (10, 10)
SYSTEM_IDS = 11, 200, 24


def write_fleet_file(folder, links, **settings):
    """Each link is the `bridge_parameters` of a simulated vehicle, which stands on its pad."""
    airframes = {n: {"pad": list(PADS[n]), **link} for n, link in enumerate(links)}
    path = folder / "fleet.yaml"
    path.write_text(yaml.safe_dump({"base": BASE, "settings": settings, "airframes": airframes}))
    return path
