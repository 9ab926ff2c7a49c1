# The kit of a rescue unit. Copy it, and put in your own figures.
relays: 5  # Six airframes in all: one more than this
radio_range: 1500  # Metres over which your radios work reliably, with nothing in the way
endurance: 1500  # Seconds of hover on one battery, at the base and in still air
batteries: 30  # All the packs, counting those in the airframes
chargers: 4
charge_time: 3600  # Seconds from empty to full
follow: cover  # Hold the cheapest chain that reaches the team, and no drone overhead
