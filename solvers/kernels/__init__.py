"""What compiled code is built from. Nothing here knows of a problem or a front."""
