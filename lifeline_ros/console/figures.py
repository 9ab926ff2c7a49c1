"""The map and the profile as empty Bokeh figures. The page fills their layers, by name."""

from collections.abc import Sequence
from typing import Any

from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, Range1d, WheelZoomTool
from bokeh.plotting import figure

from lifeline_ros.terrain.fence import Zone

FONT = "system-ui, sans-serif"
_COLUMNS = {
    "backdrop": ("url", "x", "y", "w", "h"),
    "pads": ("x", "y"),
    "ground": ("x", "y"),
    "lines": ("xs", "ys", "colour", "dash", "width"),
    "notes": ("x", "y", "text", "colour"),
    "marks": ("x", "y", "marker", "size", "fill", "edge"),
    "names": ("x", "y", "text", "offset"),
}


def figures(colours: dict[str, str], zones: Sequence[Zone]) -> dict[str, Any]:
    return {"map": json_item(_map(colours, zones)), "profile": json_item(_profile(colours))}


def _map(colours: dict[str, str], zones: Sequence[Zone]) -> Any:
    plot = _plot(colours, tools="pan")
    plot.add_tools(zoom := WheelZoomTool(zoom_on_axis=False))
    plot.toolbar.active_scroll = zoom
    plot.image_url("url", "x", "y", "w", "h", level="image", source=_layer("backdrop"))
    plot.grid.grid_line_color, plot.grid.grid_line_alpha = colours["faint"], 0.25
    plot.rect("x", "y", 5, 5, fill_color=None, line_color=colours["faint"], source=_layer("pads"))
    _fence(plot, colours, zones)
    _chain(plot, colours)
    _words(plot, colours, _layer("notes"), text_color="colour", text_font_size="11px")
    return plot


def _fence(plot: Any, colours: dict[str, str], zones: Sequence[Zone]) -> None:
    """It never changes, and may have many corners, so it is part of the figure."""
    xs, ys = (
        [[[[round(point[axis], 1) for point in ring] for ring in zone.rings]] for zone in zones]
        for axis in (0, 1)
    )
    hatch = ["/" if zone.keep_out else " " for zone in zones]
    edge = {"line_color": colours["doubt"], "line_width": 2, "line_dash": "dashdot"}
    shapes = ColumnDataSource({"xs": xs, "ys": ys, "hatch": hatch}, name="zones")
    fill = {"fill_color": None, "hatch_pattern": "hatch", "hatch_color": colours["doubt"]}
    plot.multi_polygons("xs", "ys", source=shapes, **edge, **fill)
    tops = [max(zone.rings[0], key=lambda point: point[1]) for zone in zones]
    texts = [f"{'keep out' if z.keep_out else 'geofence'}: {z.name[:40]}" for z in zones]
    names = {"x": [x for x, _ in tops], "y": [y for _, y in tops], "text": texts}
    _words(
        plot, colours, ColumnDataSource(names), text_color=colours["doubt"], text_font_size="11px"
    )


def _profile(colours: dict[str, str]) -> Any:
    plot = _plot(colours, tools="")
    plot.varea("x", -1e4, "y", color=colours["ground"], source=_layer("ground"))
    plot.grid.grid_line_color = colours["grid"]
    plot.yaxis.ticker.desired_num_ticks = 4
    _chain(plot, colours)
    return plot


def _plot(colours: dict[str, str], *, tools: str) -> Any:
    plot: Any = figure(
        name="plot",
        tools=tools,
        toolbar_location=None,
        sizing_mode="stretch_both",
        x_range=Range1d(start=-200, end=200),
        y_range=Range1d(start=-200, end=200),
        background_fill_color=colours["card"],
        border_fill_color=colours["card"],
        outline_line_color=colours["grid"],
        # Fixed, or a longer figure on an axis would change the map's scale.
        min_border_left=44,
        min_border_bottom=22,
    )
    plot.axis.major_label_text_color = colours["faint"]
    plot.axis.major_label_text_font = FONT
    plot.axis.axis_line_color = plot.axis.major_tick_line_color = None
    plot.axis.minor_tick_line_color = None
    plot.axis.major_label_standoff = plot.axis.major_tick_out = 2
    return plot


def _chain(plot: Any, colours: dict[str, str]) -> None:
    line = {"line_color": "colour", "line_dash": "dash", "line_width": "width"}
    plot.multi_line("xs", "ys", source=_layer("lines"), **line)
    mark = {"marker": "marker", "size": "size", "fill_color": "fill", "line_color": "edge"}
    plot.scatter("x", "y", line_width=1.5, source=_layer("marks"), **mark)
    style = {"text_color": colours["ink"], "text_font_size": "12px", "text_font_style": "bold"}
    _words(plot, colours, _layer("names"), y_offset="offset", **style)


def _words(plot: Any, colours: dict[str, str], source: ColumnDataSource, **style: str) -> None:
    plot.text(
        "x",
        "y",
        "text",
        source=source,
        text_font={"value": FONT},
        text_align="center",
        text_baseline="middle",
        background_fill_color=colours["card"],
        background_fill_alpha=0.85,
        padding=(1, 3),
        border_radius=3,
        **style,
    )


def _layer(name: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in _COLUMNS[name]}, name=name)
