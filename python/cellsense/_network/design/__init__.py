"""Which values of a network matter, and what they should be."""
