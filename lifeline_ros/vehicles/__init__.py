"""What flies the setpoints: the built-in model, Gazebo and PX4."""
