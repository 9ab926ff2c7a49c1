"""Pieces of SDF text that the world and the models share."""

import re

from lifeline_ros.core.vehicle import ZERO, Vec3


def tags(**values: object) -> str:
    """One element per keyword. A tuple becomes a vector."""
    return "".join(
        f"<{tag}>{' '.join(map(str, value)) if isinstance(value, tuple) else value}</{tag}>"
        for tag, value in values.items()
    )


def system(name: str, parameters: str = "", *, library: str = "") -> str:
    """One of Gazebo's own plugins. Most libraries are named after their class."""
    library = library or re.sub("(?<=.)(?=[A-Z])", "-", name).lower()
    return (
        f'<plugin filename="gz-sim-{library}-system" name="gz::sim::systems::{name}">'
        f"{parameters}</plugin>"
    )


def visual(name: str, geometry: str, rgb: Vec3, offset_m: Vec3 = ZERO) -> str:
    material = tags(ambient=(*rgb, 1), diffuse=(*rgb, 1))
    content = tags(pose=(*offset_m, 0, 0, 0), geometry=geometry, material=material)
    return f'<visual name="{name}">{content}</visual>'


def box(size_m: Vec3) -> str:
    return tags(box=tags(size=size_m))


def disc(radius_m: float, thickness_m: float) -> str:
    return tags(cylinder=tags(radius=radius_m, length=thickness_m))
