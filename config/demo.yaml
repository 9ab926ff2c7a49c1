# For over_the_hill.csv. With relays: 0, the hill hides the team from the companion.
terrain: generated:hill
radio_range: 400
relays: 3
