"""ROS 2 nodes: they convert messages, call the layers below, and publish."""
