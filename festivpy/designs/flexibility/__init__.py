"""Imbalance reserves and Flexibility Options (Spyrou et al.)."""
