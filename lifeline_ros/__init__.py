"""A relay-drone life line between a base and a rescue team."""
