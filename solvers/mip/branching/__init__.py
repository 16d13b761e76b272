"""A compiled branch and bound for small and medium integer programs."""
