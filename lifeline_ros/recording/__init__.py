"""Recordings: rosbag2 folders, written and read without ROS."""

from lifeline_ros.recording.reader import BagReader, is_bag
from lifeline_ros.recording.writer import BagWriter, check_directory

__all__ = ["BagReader", "BagWriter", "check_directory", "is_bag"]
