"""Numbers, rates, times and names as people write them."""
