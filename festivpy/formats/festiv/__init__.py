"""FESTIV's inputs: a workbook beside its TIMESERIES folder, or one HDF5 file."""

from festivpy.formats.festiv.book import is_festiv_workbook
from festivpy.formats.festiv.system import read_festiv

__all__ = ["is_festiv_workbook", "read_festiv"]
