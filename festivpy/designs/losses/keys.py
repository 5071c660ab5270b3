"""The keys of `[system]` for losses."""

from pydantic import Field

from festivpy.scenario.schema.base import Section


class LossKeys(Section):
    losses: bool | None = None
    base_mva: float | None = Field(default=None, gt=0)  # in place of the data's own, or of 100


KEYS = {"system": LossKeys}
