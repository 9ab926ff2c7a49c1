"""The search for the cheapest chain of drones that reaches the team, for `follow=cover`."""
