"""Solutions as decisions in the user's words, and problems amended for a what-if. It needs no Numba."""
