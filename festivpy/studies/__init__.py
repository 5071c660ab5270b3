"""The Python API, and studies made of several simulations."""
