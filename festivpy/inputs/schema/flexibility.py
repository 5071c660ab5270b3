"""`[flexibility]`."""

from festivpy.inputs.schema.base import Section


class FlexibilitySpec(Section):
    pass
