"""Linear systems in exact arithmetic: presolve, scaling, the simplex method and branching. It needs no Numba."""
