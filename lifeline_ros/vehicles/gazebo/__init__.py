"""Quadcopters in Gazebo: their world, their controller and the processes to start. No ROS here."""
