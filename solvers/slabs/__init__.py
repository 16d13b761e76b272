"""The slab method: list every solution close to a weighted-sum optimum, for any family that has a lister."""
