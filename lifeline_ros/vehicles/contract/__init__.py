"""What is asked of any bridge, as docs/bridge.md states it, and the checks of that."""
