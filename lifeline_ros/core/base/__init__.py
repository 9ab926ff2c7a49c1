"""What the base decides: the mission, launches and reliefs."""
