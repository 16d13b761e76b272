"""Finding routes by their reduced costs."""
