"""One reader per system format, and the rules and checks that all of them share."""

from festivpy.formats.reading import FORMATS, read_dataset
from festivpy.formats.unit_rules import UnitRule

__all__ = ["FORMATS", "UnitRule", "read_dataset"]
