"""What the fleet says on the radio, how it is checked, and how it is written as bytes."""
