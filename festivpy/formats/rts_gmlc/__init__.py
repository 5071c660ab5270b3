"""The RTS-GMLC format: a SourceData folder beside its time series files."""

from festivpy.formats.rts_gmlc.folder import packaged_data, read_rts_gmlc, source_folder

__all__ = ["packaged_data", "read_rts_gmlc", "source_folder"]
