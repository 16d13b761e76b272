"""A sparse dual simplex method for linear programs that are solved over and over with small changes."""
