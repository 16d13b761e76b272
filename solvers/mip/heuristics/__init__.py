"""The heuristics of Wilbaut (2006) for 0-1 programs. Each reports incumbents and a true bound as it goes."""
