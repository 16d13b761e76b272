"""An evaluator for a subset of Python, over a closed set of values. No text of the user's is ever run by Python."""
