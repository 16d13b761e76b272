"""Local search, for first points."""
