"""Decomposition by prices (Dantzig and Wolfe 1960), for fleets of hundreds of units."""
