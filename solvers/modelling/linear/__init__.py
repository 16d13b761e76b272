"""From what a model has stated to rows and bounds."""
