"""What a drone, the base and the monitor decide: state machines with no I/O."""
