"""How drones share the air: the claims that keep them apart, and the blind lane."""
