"""The ways to state a reserve product's demand curve."""

from itertools import pairwise

from pydantic import Field, model_validator

from festivpy.scenario.schema.base import Amount, Section


class StepSpec(Section):
    price: Amount
    mw: float | None = Field(default=None, gt=0)
    share: float | None = Field(default=None, gt=0, le=1)


class LolpSpec(Section):
    voll: float = Field(gt=0)
    mu: float = 0.0
    sigma: float = Field(gt=0)
    steps: int = Field(default=40, ge=1, le=1000)


class HistogramSpec(Section):
    penalty: float = Field(gt=0)
    cap: float = Field(gt=0)
    edges_mw: list[float] = Field(default_factory=list, max_length=1001)
    counts: list[Amount] = Field(default_factory=list)

    @model_validator(mode="after")
    def _bins_fit(self) -> "HistogramSpec":
        if not self.edges_mw and not self.counts:
            return self
        if len(self.edges_mw) != len(self.counts) + 1:
            raise ValueError("edges_mw needs one more entry than counts")
        if any(high <= low for low, high in pairwise(self.edges_mw)):
            raise ValueError("edges_mw must rise")
        if not any(self.counts):
            raise ValueError("counts needs an entry above 0")
        return self
