"""From lengths to the mechanisms that could have made them."""
