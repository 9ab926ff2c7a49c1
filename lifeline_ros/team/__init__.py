"""The team's own devices: its position from receivers and phones, and the fleet on its maps."""
