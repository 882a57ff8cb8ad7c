"""From what a source says to a graph: its names, positions, weights, roles and directions."""
