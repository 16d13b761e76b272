"""The closed set of values that a model works with, and all that can be done to them."""
