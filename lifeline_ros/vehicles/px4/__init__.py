"""Flying a PX4 multicopter in offboard mode. docs/px4.md describes the behaviour."""
