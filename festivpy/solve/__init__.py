"""Pyomo models compiled to matrices and solved many times. Knows nothing of power systems."""
