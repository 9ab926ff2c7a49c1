"""The verdict and the fleet's state, as HTML for the browser view's panel."""

from html import escape

from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.views.scene import Scene
from lifeline_ros.views.scene_shapes import BACKGROUND, LEVEL_COLOURS, WHITE, Colour

DEAD_AFTER_S = 5


def panel_html(scene: Scene, note: str, serial: int) -> str:
    """`serial` makes each panel differ from the last, so that the page does replace it."""
    facts = [("Weakest link", scene.weakest), *scene.facts, ("Grid", f"{scene.extent.cell:g} m")]
    rows = [_row(escape(name), value) for name, value in facts]
    fleet = [_row(_dot(s.colour) + s.words, str(count)) for s, count in scene.fleet.items()]
    troubles = [
        f"<div>{_dot(LEVEL_COLOURS[check.level])}{escape(check.message)} [{check.name}]</div>"
        # A silence makes every safety check stale, for one and the same reason.
        for check in {check.message: check for check in scene.troubles}.values()
    ]
    sections = ("".join(rows), "".join(fleet), "".join(troubles), escape(note))
    return (
        '<div style="position:relative; margin:0 .8em .6em; '
        f'font-size:14px">{_verdict(scene.level, scene.cause)}'
        + "".join(f'<div style="margin-top:.8em">{part}</div>' for part in sections if part)
        + f"{_cover(serial)}</div>"
    )


def _cover(serial: int) -> str:
    """A page outlives its server. Unless the panel is replaced in time, all of it turns grey."""
    name = f"lifeline-dead-{serial}"
    return (
        f"<style>@keyframes {name} {{ to {{ visibility: visible; filter: grayscale(1) }} }} "
        f"canvas, #lifeline-dead {{ animation: {name} 1ms {DEAD_AFTER_S}s forwards }}</style>"
        '<div id="lifeline-dead" style="visibility:hidden; position:absolute; inset:0; '
        f'padding:.6em .8em; background:rgb{WHITE}; color:rgb{BACKGROUND}">'
        '<b style="font-size:1.6em">STALE</b><br>The viewer has stopped. This picture is old.</div>'
    )


def _verdict(level: Level, cause: str) -> str:
    return (
        '<div id="lifeline-verdict" style="padding:.6em .8em; border-radius:6px; '
        f'background:rgb{LEVEL_COLOURS[level]}; color:rgb{BACKGROUND}">'
        f'<b style="font-size:1.6em">{level.name}</b><br>{escape(cause)}</div>'
    )


def _row(name_html: str, value: str) -> str:
    return (
        '<div style="display:flex; justify-content:space-between">'
        f"<span>{name_html}</span><b>{escape(value)}</b></div>"
    )


def _dot(colour: Colour) -> str:
    return (
        '<span style="display:inline-block; width:.75em; height:.75em; margin-right:.5em; '
        f'border-radius:50%; background:rgb{colour}"></span>'
    )
