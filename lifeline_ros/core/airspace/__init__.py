"""Where drones may be: the ground, the levels, and the claims that keep them apart."""
