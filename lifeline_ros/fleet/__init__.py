"""One description of the fleet's processes, for both `lifeline run` and the launch files."""
