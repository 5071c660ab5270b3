"""Decomposition into a master of discrete columns and one dispatch for each period."""
