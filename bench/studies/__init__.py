"""The computations behind pages of the manual."""
