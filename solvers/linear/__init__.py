"""Linear programs with several objectives, and the oracles that answer queries about them."""
