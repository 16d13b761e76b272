"""The questions that `explain` answers, one in each module."""
