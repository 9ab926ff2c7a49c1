"""The simulated world: radio, team, faults, and whole missions without ROS."""
