"""What the monitor concludes from telemetry."""
