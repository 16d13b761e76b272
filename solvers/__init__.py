"""Problem in, points and bounds out. Importing this package or its registry loads neither Numba nor HiGHS."""
