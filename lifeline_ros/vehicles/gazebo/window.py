"""What Gazebo's window shows when it opens: the pads, the sky over them, and each drone."""

from math import atan2, cos, pi, radians, sin

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.terrain import load_terrain
from lifeline_ros.vehicles.gazebo.sdf import tags

# A world that sets the camera has to list every part of the window.
_UNSEEN = ("GzSceneManager", "InteractiveViewControl", "CameraTracking", "EntityContextMenuPlugin")
_ORANGE = (1.0, 0.3, 0.0, 1)


def window_sdf(rules: Rules) -> str:
    """The camera looks north at the base, from so far that the first link fits on either side."""
    away_m, pitch = 1.12 * _distance_m(rules), _pitch(rules)
    back_m, up_m = away_m * cos(pitch), rules.settings.altitude / 2 + away_m * sin(pitch)
    scene = tags(
        engine="ogre2",
        scene="scene",
        ambient_light=(0.6, 0.6, 0.6),
        background_color=(0.7, 0.82, 0.95),
        camera_pose=(0, -back_m, up_m, 0, pitch, pi / 2),
        camera_clip=tags(near=1, far=100_000),
    )
    clock = tags(play_pause="true", use_event="true", start_paused="false")
    parts = [
        _part("MinimalScene", scene, state="docked"),
        *(_part(name, state="floating", width=5, height=5) for name in _UNSEEN),
        _part("WorldControl", clock, state="floating", width=121, height=72),
        _part("EntityTree", state="docked"),
    ]
    return tags(gui="".join(parts))


def halo_sdf(rules: Rules) -> str:
    """A see-through ball about a drone, which from that camera would be smaller than a pixel."""
    look = tags(
        geometry=tags(sphere=tags(radius=min(_distance_m(rules) / 70, 4.0))),
        material=tags(ambient=_ORANGE, diffuse=_ORANGE, emissive=_ORANGE),
        transparency=0.5,
        cast_shadows="false",
    )
    return f'<visual name="halo">{look}</visual>'


def _pitch(rules: Rules) -> float:
    """Steep enough to look over the ground south of the base."""
    pitch = radians(27)
    if terrain := load_terrain(rules.settings):
        for back_m in range(10, int(_distance_m(rules)), 10):
            if terrain.knows(0, -back_m):
                pitch = max(pitch, atan2(terrain.height(0, -back_m), back_m) + radians(15))
    return min(pitch, radians(85))


def _distance_m(rules: Rules) -> float:
    return max(rules.settings.radio_range, 2 * rules.pad_radius, 2 * rules.settings.altitude)


def _part(name: str, content: str = "", **layout: str | int) -> str:
    kinds = {"showTitleBar": "bool", "state": "string"}
    properties = "".join(
        f'<property key="{key}" type="{kinds.get(key, "double")}">{value}</property>'
        for key, value in {"showTitleBar": "false", **layout}.items()
    )
    return (
        f'<plugin filename="{name}" name="{name}"><gz-gui>{properties}</gz-gui>{content}</plugin>'
    )
