"""The names of PX4's DDS topics, and the likely reason when one of them is silent."""

import re
from collections.abc import Collection


def topic_name(namespace: str, path: str, message_type: object) -> str:
    """`path` is such as `out/vehicle_status`."""
    version = getattr(message_type, "MESSAGE_VERSION", 0)
    parts = (namespace.strip("/"), "fmu", f"{path}_v{version}" if version else path)
    return "/" + "/".join(filter(None, parts))


def diagnose(topic: str, published: Collection[str], *, heard_before: bool) -> tuple[str, bool]:
    """The cause, and whether it is that px4_msgs does not match the firmware."""
    if heard_before:
        return f"{topic} has fallen silent: PX4, its cable or the agent has stopped", False
    if topic in published:
        return (
            f"{topic} is listed but silent: px4_msgs was probably built for another release "
            "than the firmware, or PX4 has stopped and the agent still lists it",
            True,
        )
    for other in sorted(published):
        if _unversioned(other) == _unversioned(topic):
            cause = f"PX4 publishes {other}, but px4_msgs is for {topic}"
            return f"{cause}: build px4_msgs from the firmware's release", True
    namespaces = sorted({name.partition("/fmu/")[0] or "/" for name in published})
    if (topic.partition("/fmu/")[0] or "/") in namespaces:
        return f"PX4 does not publish {topic}: add it to the firmware's dds_topics.yaml", False
    if namespaces:
        return f"nothing publishes {topic}; there is a PX4 under {', '.join(namespaces)}", False
    return (
        f"nothing publishes {topic}: check that MicroXRCEAgent runs, "
        "that UXRCE_DDS_DOM_ID equals ROS_DOMAIN_ID, "
        "and that UXRCE_DDS_PTCFG is 1 if the fleet file has a radio section",
        False,
    )


def _unversioned(topic: str) -> str:
    return re.sub(r"_v\d+$", "", topic)
