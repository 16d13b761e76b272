"""What a job is after. A goal tells the methods which zones matter, and picks the answer from the points."""
