"""What drives any kind's search: the run, its queries, the scheduler, weights and recasting."""
