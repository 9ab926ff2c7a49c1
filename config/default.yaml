# Every setting at its default. docs/settings.md gives the ranges.
/**:
  ros__parameters:
    radio_range: 200.0  # Distance over which radios reliably work, m
    step: 10.0  # The paper's D: the longest move in a round, m
    tick: 5.0  # Time for one round, s
    relays: 12  # Airframes besides the companion's
    strategy: homeward  # homeward, paper, or module:Class for your own
    redundancy: 1  # 2 halves the spacing, so that any one relay may be lost
    fleet_id: 1  # Beacons of any other fleet are dropped
    follow: overhead  # overhead, or cover for the cheapest chain that reaches the team
    # route:  Track file: the team's planned route, along which it is looked for

    # altitude:  Cruise level, m; 40, or with terrain or trees max_height - 25
    level_height: 5.0  # Height between flight levels, m
    pad_spacing: 10.0  # Distance between the pads of the default grid, m
    # pads:  Your own pads: east and north of each airframe's, m
    # geofence_radius:  No drone goes farther from the base, m
    # geofence:  Zone file: areas to stay inside, or to keep out of
    # no_fly:  Zone file or folder: every zone in it is kept out of
    # base_latitude:  Of the base, degrees
    # base_longitude:  Of the base, degrees
    # base_altitude:  Of the base, m above sea level

    # terrain:  Elevation file or folder; the ground is taken as flat if unset
    ground_clearance: 20.0  # With terrain: least height over the ground, m
    max_height: 120.0  # With terrain: farthest from the ground, m
    mast: 3.0  # With terrain: height of the base's antenna, m
    tree_height: 0.0  # Trees on all ground but the base's, m

    min_clearance: 2.0  # Least distance between any two drones, m
    position_error: 3.0  # Error budget: how far a drone may be off, m
    hover_error: 1.0  # The part of that error which remains at rest, m
    max_speed: 12.0  # The vehicles' limit, m/s
    max_acceleration: 4.0  # The vehicles' limit, m/s^2
    max_climb: 2.5  # The vehicles' limit, up and down, m/s
    transit_speed: 10.0  # Top speed to and from the line, m/s

    give_up: 70.0  # Silence after which a drone counts as lost, s
    abandon: 300.0  # Time cut off before a drone flies home, s
    # endurance:  Hover per charge, s; unlimited if unset
    reserve: 120.0  # Flight time that should be left at landing, s
    battery_swap: 120.0  # Battery change, s; if unset, the operator says when
    # batteries:  All packs, fitted or not; unlimited if unset
    # chargers:  Packs that charge at once; all if unset
    # charge_time:  From empty to full, s; never if unset

    radio_loss: 0.0  # Simulation: share of beacons lost
    radio_fade: 0.0  # Simulation: share of the range over which links fade
    radio_late: 0.0  # Simulation: share of beacons up to two ticks late
    radio_doubled: 0.0  # Simulation: share of beacons that come again later
    wind: 4.0  # Built-in vehicles: mean wind, m/s
    # wind_from:  Built-in vehicles: its bearing; else seeded
    map_error: 0.0  # Simulation: how far the true ground is off the file, m
    noise: 1.0  # Built-in vehicles: how far they wander, m
    auto_start: 1  # Simulated nodes: 0 waits for the operator's start
    # tiles:  Offline map for the console: an .mbtiles file or a Z/X/Y folder
