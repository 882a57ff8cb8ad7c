"""Traffic matrices, and the pairs of nodes that are drawn from them."""
