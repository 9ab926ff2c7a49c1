"""Battery planning: when each drone needs a relief, and how far out the spares let the line go."""
