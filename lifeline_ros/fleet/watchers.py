"""The optional nodes that only watch: the recorder and the browser view."""

from lifeline_ros.fleet.description import NodeSpec
from lifeline_ros.recording import check_directory
from lifeline_ros.views.browser_address import check_address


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
        parameters = shared | {"address": view, "steerable": steerable}
        nodes.append(NodeSpec(module="viewer", name="viewer", parameters=parameters, respawn=True))
    return nodes
