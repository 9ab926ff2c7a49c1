# A fleet of two stand-ins, each flown by the example bridge. See docs/bridge.md.

base: {latitude: 47.0, longitude: 8.0, altitude: 500.0}

settings:
  radio_range: 100
  endurance: 900

airframes:
  0:
    pad: [-10, 0]
    link: own
    command: python3 own_bridge.py   # It runs in this file's folder
  1:
    pad: [0, -10]
    link: own
    command: python3 own_bridge.py
