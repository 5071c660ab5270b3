"""A fast, open simulator of sequential electricity markets."""

__version__ = "0.1.0"
