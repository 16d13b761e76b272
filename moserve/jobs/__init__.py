"""Jobs: the store that holds them, the workers that run them, and the scheduler between the two."""
