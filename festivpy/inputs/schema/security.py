"""`[security]`."""

from festivpy.inputs.schema.base import Section


class SecuritySpec(Section):
    pass
