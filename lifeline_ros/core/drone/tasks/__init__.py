"""The things that a drone can be doing. It does one at a time, and each owns its own state."""
