"""The optional nodes: the recorder and the console."""

from lifeline_ros.console.address import check_address
from lifeline_ros.console.tiles import Tiles
from lifeline_ros.fleet.description import NodeSpec
from lifeline_ros.recording import check_directory


def watchers(
    shared: dict[str, object], *, record: str, view: str, steerable: bool
) -> list[NodeSpec]:
    nodes = []
    if record:
        check_directory(record)
        parameters = shared | {"directory": record}
        nodes.append(NodeSpec(module="recorder", name="recorder", parameters=parameters))
    if view:
        check_address(view)
        if tiles := shared.get("tiles"):
            Tiles(str(tiles))
        parameters = shared | {"address": view, "steerable": steerable}
        nodes.append(NodeSpec(module="viewer", name="viewer", parameters=parameters, respawn=True))
    return nodes
