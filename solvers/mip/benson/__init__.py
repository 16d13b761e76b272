"""The corners of a linear program's front, by Benson's dual method (Ehrgott, Löhne and Shao, 2012)."""
