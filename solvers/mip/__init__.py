"""Mixed-integer programs with several objectives, and the solvers that answer queries about them."""
