"""The kind `model`: its language, and the linear program that a text compiles to. It needs no Numba."""
