"""The cube and everything that is computed from it."""
