"""What is worked out from a cube: summary, settlement and comparisons."""
