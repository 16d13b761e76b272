"""The files that problems are read from and results are written to."""
