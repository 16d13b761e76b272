"""Each kind of problem: its model, its generator, its own methods, and a `family` that lists them."""
