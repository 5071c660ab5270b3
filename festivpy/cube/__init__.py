"""The HDF5 store: writing day parts, joining them, and reading the cube."""
