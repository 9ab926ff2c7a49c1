"""The files that set up each computer of a real fleet. `lifeline run --mesh` runs them too."""
