"""Drawing with Matplotlib."""
