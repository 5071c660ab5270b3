"""Security."""

from festivpy.results.extension import Extension

EXTENSION = Extension()
