"""The argument `change`: single values of a problem, by dotted path."""
