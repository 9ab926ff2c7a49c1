"""The optional nodes: the recorder and the console."""

from lifeline_ros.console.address import check_address
from lifeline_ros.console.tiles import Tiles
from lifeline_ros.fleet.description import SUMMARY, NodeSpec
from lifeline_ros.recording import check_directory


def watchers(
    shared: dict[str, object], *, record: str, view: str, steerable: bool
) -> list[NodeSpec]:
    nodes = []
    if record:
        check_directory(record)
        parameters = shared | {"directory": record, "go_on": True}
        nodes.append(NodeSpec(module="recorder", name="recorder", parameters=parameters))
    if view:
        check_address(view)
        if tiles := shared.get("tiles"):
            Tiles(str(tiles))
        parameters = shared | {"address": view, "steerable": steerable}
        files = {"memory": "console.json", "summary": SUMMARY}
        nodes.append(NodeSpec(module="viewer", name="viewer", parameters=parameters, files=files))
    return nodes
