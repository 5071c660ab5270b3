"""The key of `[system]` that turns losses on."""

from festivpy.scenario.schema.base import Section


class LossKeys(Section):
    losses: bool | None = None


KEYS = {"system": LossKeys}
