"""Marginal losses in every stage, after Li and Bo (2007)."""
