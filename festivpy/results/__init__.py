"""The cube, and what is read from it: summary, settlement, audit."""

from festivpy.results.reader import Results

__all__ = ["Results"]
