"""PyPSA networks, as a netCDF file or a folder of CSV files. PyPSA itself is not needed."""

from festivpy.formats.pypsa.network import is_pypsa_folder, pypsa_snapshots, read_pypsa

__all__ = ["is_pypsa_folder", "pypsa_snapshots", "read_pypsa"]
