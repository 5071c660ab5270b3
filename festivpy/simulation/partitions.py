"""A long run cut into stretches that can be simulated side by side."""

from dataclasses import dataclass
from itertools import pairwise

from festivpy.simulation.scheduler import part_length_s
from festivpy.system.case import Case
from festivpy.system.clock import DAY


@dataclass(frozen=True)
class Partition:
    warm_up_s: int  # days from here to `start_s` are simulated and discarded
    start_s: int
    end_s: int


def split(case: Case, count: int) -> list[Partition]:
    """About equal work each, counting the warm-up that all but the first one need."""
    length_s = part_length_s(case)
    parts = case.days * DAY // length_s
    count = min(count, parts)
    warm_up = -(-case.warm_up_days * DAY // length_s)
    head_start = min(warm_up, parts - count)
    cuts = [0] + [head_start + k * (parts - head_start) // count for k in range(1, count + 1)]
    return [
        Partition(*(case.start_s + length_s * k for k in (max(first - warm_up, 0), first, end)))
        for first, end in pairwise(cuts)
    ]
