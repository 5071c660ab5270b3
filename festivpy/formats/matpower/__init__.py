"""MATPOWER case files, which are parsed as text and never run."""

from festivpy.formats.matpower.case import packaged_case, read_matpower

__all__ = ["packaged_case", "read_matpower"]
