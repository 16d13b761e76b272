"""What every family shares: the archive, zones, cuts, the gap and the searches built on them."""
