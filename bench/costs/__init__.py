"""Time and memory at scale."""
