"""What one airframe decides."""
