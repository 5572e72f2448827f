"""From a tidy frame to samples of quantities, in µm and minutes."""
