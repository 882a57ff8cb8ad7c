"""Files of traffic, in each shape that they come in."""
