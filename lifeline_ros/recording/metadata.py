"""rosbag2's `metadata.yaml`, in version 8: the last whose QoS Humble can read."""

import os
from collections.abc import Mapping
from functools import cache

import yaml

from lifeline_ros.recording.contents import Topic

_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}


@cache
def qos_text(*, reliable: bool, latched: bool) -> str:
    """The numbers are those of rmw's enumerations."""
    profile = {
        "history": 1,
        "depth": 1 if latched else 1000,
        "reliability": 1 if reliable else 2,
        "durability": 1 if latched else 2,
        "deadline": dict(_FOR_EVER),
        "lifespan": dict(_FOR_EVER),
        "liveliness": 1,
        "liveliness_lease_duration": dict(_FOR_EVER),
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False)


def metadata_text(
    file: str, counts: Mapping[Topic, int], span_ns: tuple[int, int], custom: Mapping[str, str]
) -> str:
    def extent() -> dict[str, object]:
        return {
            "starting_time": {"nanoseconds_since_epoch": span_ns[0]},
            "duration": {"nanoseconds": span_ns[1] - span_ns[0]},
            "message_count": sum(counts.values()),
        }

    topics = [
        {
            "topic_metadata": {
                "name": topic.name,
                "type": topic.type,
                "serialization_format": "cdr",
                "offered_qos_profiles": qos_text(reliable=topic.reliable, latched=topic.latched),
                "type_description_hash": "",
            },
            "message_count": count,
        }
        for topic, count in counts.items()
    ]
    information = {
        "version": 8,
        "storage_identifier": "mcap",
        **extent(),
        "topics_with_message_count": topics,
        "compression_format": "",
        "compression_mode": "",
        "relative_file_paths": [file],
        "files": [{"path": file, **extent()}],
        "custom_data": dict(custom),
        "ros_distro": os.environ.get("ROS_DISTRO", ""),
    }
    return yaml.safe_dump({"rosbag2_bagfile_information": information}, sort_keys=False)
