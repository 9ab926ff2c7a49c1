"""Computers of one's own: network namespaces, in which `lifeline run --mesh` flies a fleet."""
