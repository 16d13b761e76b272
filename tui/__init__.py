"""The terminal UI: a client of the same server that agents use."""
