"""What is worked out from a cube: summary, settlement, comparisons and explanations."""
