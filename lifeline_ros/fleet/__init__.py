"""One description of the fleet's processes, from which `lifeline run` and the launch files start."""
