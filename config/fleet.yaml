# An example of a fleet file. Every computer of the fleet needs the same copy. See docs/deploy.md.

base:                   # Where the base's antenna stands. Measure it: preflight fails if it is off.
  latitude: 47.0        # Degrees
  longitude: 8.0
  altitude: 500.0       # Metres above sea level, as PX4 reports it there

settings:
  radio_range: 100      # Short, so that a first flight stays in sight
  geofence_radius: 150
  endurance: 900        # Seconds of flight on one charge

radio:                  # Without this section beacons go unsigned, by DDS, to every computer
  key_file: fleet.key   # Beside this file. Make it with `lifeline keygen fleet.key`
  interface: wlan0      # The radio's, on every computer
  base_address: 10.0.0.1
  frequency: 2437       # Ad hoc Wi-Fi on this channel, MHz. Leave it out for any other radio
  team_network: 192.168.4.0/24    # The team's phones, behind the computer that it carries
  base_network: 192.168.5.0/24    # The laptops behind the base's computer

team:                   # On the computer that the team carries. See docs/team.md
  source: gpsd

airframes:              # Numbered from 0. The first that is ready becomes the companion.
  0:
    pad: [-10, 0]       # Metres east and north of the base
    link: mavlink
    address: serial:/dev/ttyAMA0:921600
    system_id: 11       # PX4's MAV_SYS_ID
  1:
    pad: [0, -10]
    link: mavlink       # Or dds, with PX4's namespace as the address, such as /uav_1
    address: serial:/dev/ttyAMA0:921600
    system_id: 24
# 2:                    # A vehicle that is not PX4 needs a bridge of your own. See docs/bridge.md
#   pad: [10, 0]
#   link: own
#   command: /opt/my_drone/bridge
